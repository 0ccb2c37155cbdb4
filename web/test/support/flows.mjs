import assert from "node:assert/strict";
import { csv, TWO_BLOCKS } from "./data.mjs";

/** The main flow, from the welcome screen. Each block of 63 points has an inertia of 63 · (20/3 + 4). */
export async function checkBothWays(visitor, folder) {
  const { page } = visitor;
  const fit = (inertia) =>
    JSON.stringify({
      cluster_centers_: [0, 100].map((offset) => [offset + 4, offset + 3]),
      inertia_: inertia,
    });
  const data = await folder.write("blocks.csv", csv("x,y", TWO_BLOCKS));

  await visitor.pick("The result", await folder.write("right.json", fit(1344)));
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
  await visitor.pick("Result to check", await folder.write("wrong.json", fit(1340)));
  await visitor.text("Checking wrong.json").waitFor();
  assert.match(await visitor.verify(), /^Refuted/);
}
