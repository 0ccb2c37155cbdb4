import assert from "node:assert/strict";
import { test } from "node:test";
import { audit } from "../support/audit.mjs";
import { csv } from "../support/data.mjs";
import { runCommand } from "../support/servers.mjs";
import { setStage } from "../support/stage.mjs";

const stage = setStage();
const SIDE = 200;
const GRID = Array.from({ length: SIDE * SIDE }, (_, i) => [i % SIDE, Math.floor(i / SIDE)]);

async function withGrid(t, name, options) {
  const visitor = await stage.visit(t, options);
  await visitor.open(await stage.folder.write(name, csv("x,y", GRID)));
  await visitor.sendCopy();
  return visitor;
}

async function shown(visitor) {
  await visitor.plot();
  return Number((await visitor.text(/points? inside, proven/).textContent()).replace(/\D/g, ""));
}

test("one button seals, as the command does, and the map zooms down to single points", async (t) => {
  const visitor = await withGrid(t, "grid.csv");
  await visitor.seal();
  const { id } = JSON.parse(runCommand(stage.folder, "seal", "grid.csv", "-o", "own.seal", "--json").stdout);
  await visitor.text(id).waitFor();
  const whole = await visitor.plot();
  assert.match(whole, /proven cells with 40,000 points/);
  assert.doesNotMatch(whole, /Sample/);
  await audit(visitor, "sealed");

  for (let step = 0; step < 6; step++) await visitor.button("Zoom in").click();
  const near = await visitor.plot();
  assert.match(near, /\. \d{3} points in and around the view, each one proven/);

  // A verdict leaves the view where it is, and spends no ticket.
  assert.match(await visitor.verify(), /^Verified/);
  assert.match(await visitor.plot(), /each one proven/);
  await visitor.text("The rows behind it").waitFor();
  assert.equal((await visitor.result(stage.folder)).seal.id, id);
  const saved = await visitor.save("Save the seal", stage.folder);
  assert.equal(JSON.parse(runCommand(stage.folder, "info", saved, "--json").stdout).id, id);
  await visitor.button("Use the sketch").click();
  await visitor.text("8 tickets left").waitFor();

  await visitor.reopen("grid.csv");
  assert.match(await visitor.plot(), /proven cells with 40,000 points/);
  assert.match(await visitor.verify(), /^Verified/);
});

test("a box and a lasso have a proven count while they are dragged", async (t) => {
  const visitor = await withGrid(t, "drag.csv");
  await visitor.seal();
  await visitor.plot();
  await visitor.button("Count in a box").click();
  await visitor.drag([0.45, 0.4], [0.55, 0.5]);
  const small = await shown(visitor);
  await visitor.page.mouse.up();
  await visitor.drag([0.12, 0.02], [0.98, 0.9]);
  await visitor.text("40,000 points inside, proven").waitFor();
  await visitor.page.mouse.up();
  assert.ok(small > 0 && small < 4000);

  await visitor.choose("Count", { Region: "polygon" });
  await visitor.button("Draw it on the plot").click();
  await visitor.drag([0.4, 0.3], [0.7, 0.3], [0.5, 0.45], [0.7, 0.6], [0.4, 0.6]);
  const live = await shown(visitor);
  await visitor.page.mouse.up();
  assert.match(await visitor.verdict(), /^Verified/);
  const { asked, answer } = await visitor.result(stage.folder);
  assert.ok(asked.polygon.length > 10 && live > 0);
  const byTicket = runCommand(
    stage.folder,
    "verify",
    "count",
    "drag.csv",
    `--polygon=${asked.polygon}`,
    "--json",
  );
  assert.deepEqual([answer.count, live], Array(2).fill(JSON.parse(byTicket.stdout).answer.count));
});

test("a lying prover gets no seal, no map and no count", async (t) => {
  const visitor = await withGrid(t, "liar.csv", { colorScheme: "dark" });
  const cheat = visitor.page.getByLabel("Make the prover cheat");
  await cheat.check();
  await visitor.page.getByLabel("How it cheats").selectOption("change-bit");
  await visitor.seal();
  assert.match(await visitor.page.getByRole("alert").textContent(), /^Rejected.*No seal was made/);

  await cheat.uncheck();
  await visitor.seal();
  assert.match(await visitor.plot(), /proven cells/);
  await cheat.check();
  await visitor.page.getByLabel("How it cheats").selectOption("false-count");
  await visitor.text("No map. Rejected").waitFor();
  assert.doesNotMatch(await visitor.plot(), /proven/);
  await visitor.button("Count in a box").click();
  await visitor.drag([0.45, 0.4], [0.55, 0.5]);
  await visitor.text("No count. Rejected").waitFor();
  await visitor.page.mouse.up();
  assert.match(await visitor.verify(), /^Rejected/);
  assert.equal(await visitor.button("Save the proof").count(), 0);
  await audit(visitor, "a rejected map");
});

test("a map of values near the largest float is drawn", async (t) => {
  const visitor = await stage.visit(t);
  const rows = Array.from({ length: 5 }, (_, i) => [(i - 2) * 3e307, i]);
  await visitor.open(await stage.folder.write("huge.csv", csv("x,y", rows)));
  await visitor.sendCopy();
  await visitor.seal();
  assert.match(await visitor.plot(), /5 points in and around the view/);
});

test("three sealed columns open on their map", async (t) => {
  const visitor = await stage.visit(t);
  const rows = GRID.slice(0, 5000).map(([x, y]) => [x, y, (x * y) % 7]);
  await visitor.open(await stage.folder.write("three.csv", csv("a,b,c", rows)));
  await visitor.sendCopy();
  await visitor.seal();
  assert.match(await visitor.plot(), /proven cells with 5,000 points.*Two of 3 columns/);
});
