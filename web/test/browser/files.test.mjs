import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { utimes } from "node:fs/promises";
import { test } from "node:test";
import { csv, GRID } from "../support/data.mjs";
import { watchSketching, withCores, writeDisc } from "../support/large.mjs";
import { setStage } from "../support/stage.mjs";

const stage = setStage();
const PARQUET = `${process.env.SKETCHPROOF_TEST_DATA}/alltypes_tiny_pages.parquet`;

test("bad files each get their own message", async (t) => {
  const visitor = await stage.visit(t);
  for (const [name, content, message] of [
    ["empty.csv", "", /empty/],
    ["words.csv", "a,b\nx,y\nz,w\n", /numeric|numbers/],
    ["infinite.csv", "x,y\n1,2\n3,Inf\n", /line 3/],
    ["broken.sketch", "sketchproof sketch 1\n{}", /damaged/],
  ]) {
    await visitor.page.reload();
    await visitor.open(await stage.folder.write(name, content));
    assert.match(await visitor.page.getByRole("alert").textContent(), message);
  }
});

test("a table whose header starts like a sketch is a table", async (t) => {
  const visitor = await stage.visit(t);
  await visitor.open(await stage.folder.write("alike.csv", "sketchproof_x,y\n1,2\n3,5\n"));
  assert.ok(await visitor.page.getByRole("checkbox", { name: "sketchproof_x" }).isChecked());
});

test("a file that changes after it was opened is not read again", async (t) => {
  const visitor = await stage.visit(t);
  const path = await stage.folder.write("changing.csv", csv("x,y", GRID));
  await visitor.open(path);
  await utimes(path, 1, 1);
  await visitor.page.getByRole("checkbox", { name: "x", exact: true }).uncheck();
  assert.match(await visitor.page.getByRole("alert").textContent(), /changed, moved or deleted/);
});

test("a dropped file's columns and weights are picked", async (t) => {
  const rows = [
    ...GRID.map(([x, y], id) => [id, "a", x, y, 1]),
    [1, "b", 90, 0, 1],
    [1, "c", 90, 0, -1],
    [2, "d", "", 1, 1],
  ];
  const visitor = await stage.visit(t);
  const { page } = visitor;
  await visitor.drop({ "picked.csv": csv("id,label,x,y,times", rows) });
  assert.ok(await page.getByRole("checkbox", { name: "label" }).isDisabled());
  await page.getByRole("checkbox", { name: "id" }).uncheck();
  await visitor.text("Preview and reading options").click();
  await page.getByLabel("weight").selectOption("times");
  await visitor.sendCopy();
  assert.match(await visitor.verify(), /^Verified.*radius 13(\.0+1)? covers the 1,029 points/);
  await visitor.text("1 row skipped").waitFor();
});

test("the Parquet build loads only for a Parquet file", {
  skip: !existsSync(PARQUET) && "the Parquet test file is absent",
}, async (t) => {
  const loaded = [];
  const prepare = (page) => page.on("request", (request) => loaded.push(request.url()));
  const visitor = await stage.visit(t, { prepare });
  await visitor.open(await stage.folder.write("plain.csv", csv("x,y", GRID)));
  assert.ok(!loaded.some((url) => url.includes("parquet")));

  await visitor.open(PARQUET);
  await visitor.sendCopy();
  await visitor.choose("PCA");
  assert.match(await visitor.verify(), /^Verified.*7,300 points/);
  assert.equal(loaded.filter((url) => url.includes("verifier-parquet")).length, 1);
});

test("a large file is sketched on several workers, and can be cancelled", async (t) => {
  const { path, rows } = await writeDisc(stage.folder, { rows: 1_500_000 });
  const visitor = await stage.visit(t, { prepare: withCores(4) });
  await visitor.page.locator("input[type=file]").first().setInputFiles(path);
  await visitor.button("Cancel").click();
  const { workers, reports } = await watchSketching(visitor, () => visitor.button("Sketch the file").click());
  assert.equal(workers, 4);
  assert.ok(reports >= 3, `the progress bar moved ${reports} times`);

  // The prover reads the file whole, so a proof shows that the parts add up.
  await visitor.sendCopy();
  assert.match(await visitor.verify(), new RegExp(`^Verified.*the ${rows.toLocaleString("en-US")} points`));
});

test("a file with quoted line breaks falls back to one worker", async (t) => {
  const rows = Array.from({ length: 60_000 }, (_, index) => [
    index,
    index % 7,
    `"${"a remark\n".repeat(8)}"`,
  ]);
  const visitor = await stage.visit(t, { prepare: withCores(2) });
  await visitor.open(await stage.folder.write("quoted.csv", csv("x,y,remark", rows)));
  await visitor.sendCopy();
  assert.match(await visitor.verify(), /^Verified.*the 60,000 points/);
});
