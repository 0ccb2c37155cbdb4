import assert from "node:assert/strict";
import { readFile, rm } from "node:fs/promises";
import { test } from "node:test";
import { csv, GRID, SYMMETRIC, TWO_BLOCKS } from "../support/data.mjs";
import { setStage } from "../support/stage.mjs";

const stage = setStage();
const grid = csv("x,y", GRID);
const blocks = csv("x,y", TWO_BLOCKS);

const QUESTIONS = [
  { title: "Ball", content: grid, proven: /radius 13(\.0+1)? covers the 1,029 points, and that is optimal/ },
  { title: "Width", content: grid, proven: /width 10(\.0+1)? covers.*optimal/ },
  {
    title: "k-center",
    fields: { "Balls (k)": "2", "The exact optimum, not within 2×": true },
    content: blocks,
    proven: /2 balls of radius 5(\.0+1)? cover the 126 points, and that is optimal/,
  },
  {
    title: "k-slab",
    content: blocks,
    proven: /2 slabs of width at most 4\.949747469 cover the 126 points, and that is optimal/,
  },
  {
    title: "Count",
    fields: { "x from": "0", "x to": "1", "y from": "0", "y to": "2" },
    content: grid,
    proven: /holds 15 of the 1,029 points/,
  },
  {
    title: "Point",
    fields: { "x coordinate": "12", "y coordinate": "-5" },
    content: grid,
    proven: /occurs 1 time in the data/,
  },
  // The variance of x is 50 · 1029/1028.
  {
    title: "PCA",
    content: grid,
    proven: /variances of about \(50\.04864, 9\.175584\), together 100% of the total/,
  },
  { title: "k-means", fields: { "Clusters (k)": "2" }, content: blocks, proven: /inertia of about 1,?344/ },
  { title: "Summary", fields: { Quantiles: "0.1, 0.5" }, content: grid, proven: /2 columns of 1,029 points/ },
  { title: "Regression", fields: { "Column to predict": "x" }, content: blocks, proven: /126 points/ },
  {
    title: "Eigenpairs",
    fields: { "Eigenpairs (k)": "2" },
    content: SYMMETRIC,
    proven: /eigenvalues of about \(7, 3\)/,
  },
  { title: "Product", content: SYMMETRIC, proven: /3 × 3 product is exact/ },
];

async function honestThenDishonest(visitor, { title, fields, proven }) {
  await visitor.choose(title, fields);
  const verdict = await visitor.verify();
  assert.match(verdict, /^Verified/);
  assert.match(verdict, proven);
  await visitor.page.getByRole("application").waitFor();

  await visitor.page.getByLabel("Make the prover cheat").check();
  assert.match(await visitor.verify(), /^Rejected/);
  await visitor.text("Caught by the check").waitFor();
  const result = await visitor.result(stage.folder);
  assert.equal(result.verdict, "rejected");
  assert.equal(result.answer, undefined);
}

for (const question of QUESTIONS) {
  test(`${question.title}: from file to verdict, honest and dishonest, and again with the file gone`, async (t) => {
    const name = `${question.title}.${question.content === SYMMETRIC ? "mtx" : "csv"}`;
    const file = await stage.folder.write(name, question.content);
    const visitor = await stage.visit(t);
    await visitor.open(file);
    await visitor.sendCopy();
    await honestThenDishonest(visitor, question);

    await rm(file);
    await visitor.reopen(name);
    await honestThenDishonest(visitor, question);
  });
}

test("a box may be open", async (t) => {
  const visitor = await stage.visit(t);
  await visitor.open(await stage.folder.write("open.csv", grid));
  await visitor.sendCopy();
  await visitor.choose("Count", { "x from": "-inf", "x to": "∞", "y from": "−∞", "y to": "Infinity" });
  assert.match(await visitor.verify(), /holds 1,029 of the 1,029 points/);
});

test("every dishonest prover of a ball is rejected, and tickets never run out beside the file", async (t) => {
  const visitor = await stage.visit(t);
  await visitor.button("US zip codes").click();
  await visitor.page.getByLabel("Make the prover cheat").check();
  const how = visitor.page.getByLabel("How it cheats");
  const cheats = await how.locator("option").evaluateAll((options) => options.map((option) => option.value));
  assert.ok(cheats.length >= 6, `only ${cheats}`);
  for (const cheat of cheats) {
    await how.selectOption(cheat);
    assert.match(await visitor.verify(), /^Rejected/, cheat);
  }
  await visitor.text("The prover claimed").waitFor();
  await visitor.text("The proof, round by round").click();
  await visitor.page.getByRole("rowheader", { name: "Failed" }).waitFor();

  await visitor.page.getByLabel("Make the prover cheat").uncheck();
  for (let asked = 0; asked < 9; asked++) assert.match(await visitor.verify(), /^Verified.*172\.9467/);
});

test("every sample is two clicks from a verdict", async (t) => {
  const visitor = await stage.visit(t);
  const samples = await (await fetch(`${stage.demo.url}/samples/index.json`)).json();
  for (const { title, verdict = "Verified" } of samples) {
    await visitor.page.locator(".gallery").getByRole("button", { name: title }).click();
    assert.match(await visitor.verify(), new RegExp(`^${verdict}`), title);
    await visitor.button("Other data").click();
  }
});

test("a claim is verified or refuted", async (t) => {
  const visitor = await stage.visit(t);
  await visitor.open(await stage.folder.write("claims.csv", grid));
  await visitor.sendCopy();
  await visitor.claim({ center: [0, 0], radius: 13 });
  assert.match(await visitor.verify(), /^Verified/);

  await visitor.page.getByLabel("Claim, as JSON").fill('{"center": [0, 0], "radius": 20, "inertia": 3}');
  assert.match(await visitor.verify(), /^Verified.*radius 20.* may be up to 53\.9% above the best/);
  await visitor.text("Not checked: the claim's inertia").waitFor();

  await visitor.page.getByLabel("Claim, as JSON").fill('{"center": [1000, 0]}');
  assert.match(await visitor.verify(), /^Measured The claim may be up to 77\.85 times the best/);
  assert.equal(await visitor.page.locator(".sp-verdict .sp-icon-verified").count(), 0);
  await visitor.page.getByRole("application", { name: /Measured: a ball/ }).waitFor();

  await visitor.drop({ "claim.json": '{"center": [0, 0], "radius": 12.9}' });
  await visitor.text("No verdict yet").waitFor();
  assert.match(await visitor.verify(), /^Refuted.*\(-?12, -?5\)/);

  await visitor.page.getByLabel("Claim, as JSON").fill("radius 13");
  assert.match(await visitor.verify(), /^Not asked.*not JSON/);
});

test("an answer that is wider than was asked is bounded", async (t) => {
  const visitor = await stage.visit(t);
  await visitor.button("A graph's matrix").click();
  await visitor.choose("Eigenpairs", { "Residual at most": "1e-30" });
  assert.match(await visitor.verify(), /^Bounded/);
  assert.match(await visitor.verdict(), /undecided.*“Residual at most: /);
  assert.doesNotMatch(await visitor.verdict(), /`|--/);
});

test("a box drawn on the plot is counted", async (t) => {
  const visitor = await stage.visit(t);
  const { page } = visitor;
  await visitor.open(await stage.folder.write("drawn.csv", grid));
  await visitor.sendCopy();
  await visitor.choose("Count");
  await visitor.button("Draw it on the plot").click();
  await visitor.button("Stop drawing").waitFor();
  const plot = page.getByRole("application");
  await plot.hover({ position: { x: 180, y: 120 } });
  await page.mouse.down();
  await plot.hover({ position: { x: 330, y: 200 } });
  await page.mouse.up();
  await visitor.button("Draw it on the plot").waitFor();

  const [left, right, bottom, top] = await page
    .locator(".place input")
    .evaluateAll((all) => all.map(({ value }) => Number(value)));
  const inside = GRID.filter(([x, y]) => left <= x && x <= right && bottom <= y && y <= top).length;
  assert.ok(inside > 0);
  assert.match(await visitor.verify(), new RegExp(`holds ${inside} of`));
});

test("the product of two files is saved, and a wrong one is refuted", async (t) => {
  const visitor = await stage.visit(t);
  await visitor.open(await stage.folder.write("left.csv", "1,2,3\n4,5,6\n"));
  await visitor.choose("Product", { "Sketch space": "2" });
  await visitor.chooseFile(
    "Choose the second matrix",
    await stage.folder.write("right.csv", "1,0\n0,1\n1,1\n"),
  );
  await visitor.text("3 × 2 matrix").waitFor();
  assert.match(await visitor.verify(), /^Unanswered/);
  await visitor.button("Upload both files and ask again").click();
  await visitor.text("2 × 2 product is exact").waitFor();
  assert.equal(
    await readFile(await visitor.save("Save left-product.csv", stage.folder), "utf8"),
    "4,5\n10,11\n",
  );

  await visitor.chooseFile("Open a result", await stage.folder.write("wrong.csv", "4,5\n10,12\n"));
  await visitor.text("Checking wrong.csv").waitFor();
  assert.match(await visitor.verify(), /^Refuted Row 2, column 2/);
});
