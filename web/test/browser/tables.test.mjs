import assert from "node:assert/strict";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { csv, TWO_BLOCKS } from "../support/data.mjs";
import { setStage } from "../support/stage.mjs";

const stage = setStage();
// The means of the two blocks, with y before x.
const CENTERS = fileURLToPath(new URL("../support/centers.parquet", import.meta.url));

test("centres in a Parquet file are matched by name", async (t) => {
  const visitor = await stage.visit(t);
  await visitor.open(await stage.folder.write("blocks.csv", csv("x,y", TWO_BLOCKS)));
  await visitor.sendCopy();
  await visitor.choose("k-means");
  await visitor.pick("Result to check", CENTERS);
  assert.match(await visitor.verify(), /^Verified.*inertia of about 1,?344/);
});

test("coefficients in a CSV are judged, and drawn beside the fit", async (t) => {
  const visitor = await stage.visit(t);
  await visitor.open(await stage.folder.write("fit.csv", "a,y,b\n0,0,0\n0,2,0\n1,3,0\n0,4,1\n"));
  await visitor.sendCopy();
  await visitor.choose("Regression", { "Column to predict": "y" });
  await visitor.pick("Result to check", await stage.folder.write("wrong.csv", "b,intercept,a\n4,1,2\n"));
  assert.match(await visitor.verify(), /^Refuted.*the coefficient of "b" should be 3, not 4/);
  assert.match(await visitor.plot(), /Proven: coefficients.*Refuted claim/);
});
