import assert from "node:assert/strict";
import { mkdir, readFile } from "node:fs/promises";
import { test } from "node:test";
import { audit } from "../support/audit.mjs";
import { csv, GRID, TWO_BLOCKS } from "../support/data.mjs";
import { makeFolder, startProver } from "../support/servers.mjs";
import { setStage } from "../support/stage.mjs";

const stage = setStage();
const blocks = csv("x,y", TWO_BLOCKS);
const CENTERS = [
  [4, 3],
  [104, 103],
];

// Each block of 63 points has an inertia of 63 · (20/3 + 4).
test("a result and its data, in either order, honest and dishonest", async (t) => {
  const visitor = await stage.visit(t);
  const { page } = visitor;
  const fit = (inertia) => JSON.stringify({ cluster_centers_: CENTERS, inertia_: inertia });
  const data = await stage.folder.write("blocks.csv", csv("x,y", TWO_BLOCKS));

  await visitor.pick("The result", await stage.folder.write("right.json", fit(1344)));
  await visitor.text("It looks like a result of k-means").waitFor();
  await visitor.open(data);
  await visitor.sendCopy();
  assert.match(await visitor.verify(), /^Verified.*inertia of about 1,?344/);
  assert.match(await visitor.plot(), /Proven/);
  await page.getByLabel("Make the prover cheat").check();
  assert.match(await visitor.verify(), /^Rejected/);
  await page.getByLabel("Make the prover cheat").uncheck();

  await visitor.button("Other data").click();
  await visitor.text("Your sketches").waitFor();
  await visitor.open(data);
  await visitor.pick("Result to check", await stage.folder.write("wrong.json", fit(1340)));
  await visitor.text("Checking wrong.json").waitFor();
  assert.match(await visitor.verify(), /^Refuted/);
});

test("data and a result that are dropped together are told apart", async (t) => {
  const visitor = await stage.visit(t);
  await visitor.drop({ "out.json": JSON.stringify({ centers: CENTERS, radius: 4.9 }), "both.csv": blocks });
  await visitor.text("Checking out.json").waitFor();
  assert.ok(await visitor.page.getByRole("radio", { name: "k-center" }).isChecked());
  await visitor.sendCopy();
  assert.match(await visitor.verify(), /^Refuted/);

  await visitor.choose("Width");
  await visitor.button("Switch to k-center").click();
  await visitor.claim({ centers: CENTERS, radius: 5 });
  assert.match(await visitor.verify(), /^Verified As claimed/);
});

test("Verify stands out only once the prover has a copy", async (t) => {
  const visitor = await stage.visit(t);
  await visitor.open(await stage.folder.write("unsent.csv", blocks));
  await visitor.text("has no copy of this data yet").waitFor();
  const urged = visitor.page.locator(".workbench .primary");
  assert.deepEqual(await urged.allTextContents(), ["Send the prover a copy"]);
  await visitor.sendCopy();
  assert.deepEqual(await urged.allTextContents(), ["Verify"]);
});

test("latitude before longitude: a box by name, kilometres, and a map on demand", async (t) => {
  const rows = GRID.map(([x, y]) => [39 + y, x - 105]);
  const loaded = [];
  const visitor = await stage.visit(t, {
    prepare: (page) => page.on("request", (r) => loaded.push(r.url())),
  });
  const { page } = visitor;
  await visitor.open(await stage.folder.write("flat.csv", blocks));
  await visitor.plot();
  assert.ok(!loaded.some((url) => url.includes("borders")));

  await visitor.open(await stage.folder.write("places.csv", csv("latitude,longitude", rows)));
  await visitor.sendCopy();
  await visitor.choose("Count", { "longitude from": "-109", "longitude to": "-102", "latitude from": "37" });
  assert.match(await visitor.verify(), /holds 225 of/);
  await visitor.choose("k-center");
  await visitor.button("Measure in km").click();
  assert.match(await visitor.verify(), /^Verified.* km/);
  assert.match(await visitor.plot(), /^Plot of latitude against longitude/);
  assert.equal(loaded.filter((url) => url.includes("borders")).length, 1);
  assert.match(
    await readFile(await visitor.save("SVG", stage.folder), "utf8"),
    /stroke-width="0.7".*>[\d,]+ km</,
  );

  await page.getByLabel("The exact optimum").check();
  assert.equal(await page.getByLabel("Distance").inputValue(), "haversine");
  assert.match(await visitor.verify(), /^Not asked.*euclidean/i);
});

test("a folder is one data set, whatever the order of each file's columns", async (t) => {
  await mkdir(`${stage.folder.path}/parts`);
  await stage.folder.write("parts/part-0.csv", csv("x,y", GRID.slice(0, 400)));
  await stage.folder.write("parts/part-1.csv", csv("x,y", GRID.slice(400, 700)));
  await stage.folder.write(
    "parts/part-2.csv",
    csv(
      "y,x",
      GRID.slice(700).map(([x, y]) => [y, x]),
    ),
  );
  await stage.folder.write("parts/_SUCCESS", "");
  const visitor = await stage.visit(t);
  await visitor.chooseFile("a folder", `${stage.folder.path}/parts`);
  await visitor.text("3 files as one data set").waitFor();
  await visitor.sendCopy();
  assert.match(await visitor.verify(), /^Verified.*radius 13(\.0+1)? covers the 1,029 points/);
  await visitor.page.getByLabel("Make the prover cheat").check();
  assert.match(await visitor.verify(), /^Rejected/);
});

test("a folder whose names are a column is asked of a prover that holds it", async (t) => {
  const root = await makeFolder();
  for (const year of [2025, 2026]) {
    await mkdir(`${root.path}/table/year=${year}`, { recursive: true });
    await root.write(`table/year=${year}/part-0.csv`, csv("x,y", GRID.slice(0, year - 2000)));
  }
  const prover = await startProver("serve", "--data", root.path);
  t.after(() => prover.stop().then(root.remove));
  const visitor = await stage.visit(t, { url: prover.url });
  await visitor.chooseFile("a folder", `${root.path}/table`);
  await visitor.filter("year", "=", "2026");
  assert.match(await visitor.verify(), /^Verified.*the 26 points.*only the rows where year=2026/);
});

test("rows are filtered and scaled, and the link keeps that", async (t) => {
  const rows = [...GRID.map((point) => [...point, "a=b"]), [500, 0, "other"]];
  const file = await stage.folder.write("kinds.csv", csv("x,y,kind", rows));
  const visitor = await stage.visit(t);
  await visitor.open(file);
  await visitor.sendCopy();
  await visitor.filter("kind", "=", "none");
  assert.match(await visitor.page.getByRole("alert").textContent(), /“Filter”/);
  await visitor.button("Remove this filter").click();
  await visitor.filter("kind", "=", "a=b");
  assert.match(await visitor.verify(), /^Verified.*radius 13(\.0+1)? covers the 1,029 points.*only the rows/);

  await visitor.page.getByLabel("Scale", { exact: true }).selectOption("standard");
  await visitor.choose("PCA");
  assert.match(await visitor.verify(), /^Verified.*\(1\.000973, 1\.000973\).*in scaled units/);
  await visitor.chooseFile(
    "Open a scaler",
    await stage.folder.write("s.json", '{"mean_": [0, 0], "scale_": [2, 2]}'),
  );
  await visitor.text("No verdict yet").waitFor();
  await visitor.choose("Ball");
  const receiver = await stage.visit(t, { url: await visitor.link() });
  await receiver.open(file);
  assert.match(await receiver.verify(), /^Verified.*radius 6\.5(0+1)? covers the 1,029 points/);
  await receiver.page.getByLabel("Make the prover cheat").check();
  assert.match(await receiver.verify(), /^Rejected/);
});

test("witnesses, counterexamples and neighbours show their rows by name", async (t) => {
  const rows = ["7,Left,-5,0", "8,Middle,0,1", "9007199254740993,<img src=x>,5,0"];
  const visitor = await stage.visit(t);
  const listed = async () =>
    await visitor.page.getByRole("region", { name: "Rows", exact: true }).textContent();
  await visitor.open(await stage.folder.write("named.csv", csv("id,name,x,y", rows)));
  await visitor.page.getByRole("checkbox", { name: "id" }).uncheck();
  await visitor.sendCopy();
  await visitor.verify();
  assert.match(await listed(), /Witness \dLeftnamed.csv, line 2, row 0/);
  assert.deepEqual((await visitor.result(stage.folder)).witness_rows.map(({ row }) => row).sort(), [0, 2]);

  await visitor.claim({ center: [-1, 0], radius: 5 });
  assert.match(await visitor.verify(), /^Refuted/);
  assert.match(await listed(), /^Counterexample<img src=x>named.csv, line 4/);
  await audit(visitor, "rows");

  await visitor.button("Remove").click();
  await visitor.choose("Nearest", { "x coordinate": "1", "y coordinate": "1", "Neighbours (k)": "2" });
  await visitor.verify();
  assert.match(await listed(), /^Neighbour 1Middle.*Neighbour 2<img/);

  await visitor.text("Filter, scale and label").click();
  await visitor.page.getByLabel("Label", { exact: true }).selectOption("id");
  await visitor.drop({ "found.json": '{"labels": [[8, 7]], "queries": [[1, 1]]}' });
  await visitor.text("Checking found.json").waitFor();
  assert.match(await visitor.verify(), /^Refuted/);
  assert.match(await listed(), /^Neighbour 18at 1Neighbour 29/);
  await visitor.page.getByLabel("Claim, as JSON").fill('{"labels": [[8, 9007199254740993]]}');
  assert.match(await visitor.verify(), /^Verified.*recall is 100%/);
  await visitor.page.getByLabel("Make the prover cheat").check();
  assert.match(await visitor.verify(), /^Rejected/);
  assert.equal(await visitor.page.locator(".rows, main img").count(), 0);
});

test("saved files name the question, the data and the date", async (t) => {
  const visitor = await stage.visit(t);
  await visitor.button("US airports").click();
  await visitor.verify();
  const { asked, date } = await visitor.result(stage.folder);
  assert.deepEqual([asked.files, asked.box], [["mainland-airports.csv"], [-109.05, -102.05, 37, 41]]);
  assert.ok(Math.abs(Date.parse(date) - Date.now()) < 600_000, date);
  await visitor.plot();
  const svg = await readFile(await visitor.save("SVG", stage.folder), "utf8");
  for (const part of [
    "Verified: The region holds 49",
    "Asked: count (box",
    ...asked.files,
    asked.checksum,
    date.slice(0, 10),
  ])
    assert.ok(svg.includes(part), part);
  assert.equal((await readFile(await visitor.save("PNG", stage.folder))).toString("latin1", 1, 4), "PNG");
});

test("a link to a sample brings its question back", async (t) => {
  const sender = await stage.visit(t);
  await sender.button("US airports").click();
  await sender.choose("Count", { "latitude to": "39" });
  const verdict = await sender.verify();
  const receiver = await stage.visit(t, { url: await sender.link() });
  assert.equal(await receiver.verify(), verdict);
});
