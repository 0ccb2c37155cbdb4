import assert from "node:assert/strict";
import { test } from "node:test";
import { audit } from "../support/audit.mjs";
import { csv, GRID } from "../support/data.mjs";
import { runCommand } from "../support/servers.mjs";
import { setStage } from "../support/stage.mjs";
import { Visitor } from "../support/visitor.mjs";

const stage = setStage();
const grid = csv("x,y", GRID);
const PROVEN = /^Verified.*radius 13(\.0+1)? covers/;

function command(...args) {
  const { status, stdout, stderr } = runCommand(stage.folder, ...args);
  assert.equal(status, 0, stderr);
  return stdout;
}

async function sketchByCommand(name, tickets) {
  await stage.folder.write(`${name}.csv`, grid);
  assert.ok((await fetch(`${stage.demo.url}/v1/datasets/${name}.csv`, { method: "PUT", body: grid })).ok);
  command("sketch", `${name}.csv`, "-o", `${name}.sketch`, "--tickets", String(tickets));
  return `${stage.folder.path}/${name}.sketch`;
}

test("the command opens the page's sketch, whose tickets leave the page", async (t) => {
  const visitor = await stage.visit(t);
  await visitor.open(await stage.folder.write("saved.csv", grid));
  await visitor.sendCopy();
  await visitor.verify();
  const sketch = await visitor.save("Save the sketch", stage.folder);
  assert.equal(await visitor.ticketsLeft(), 0);

  const result = JSON.parse(command("verify", "ball", sketch, "--prover", stage.demo.url, "--json"));
  assert.deepEqual([result.verdict, result.points, result.tickets_left], ["verified", GRID.length, 6]);

  await visitor.open(sketch);
  assert.equal(await visitor.ticketsLeft(), 6);
  await visitor.takeTheRisk();
  assert.match(await visitor.verify(), PROVEN);
});

test("the page opens the command's sketch, and an old copy brings no ticket back", async (t) => {
  const sketch = await sketchByCommand("old", 1);
  const visitor = await stage.visit(t);
  await visitor.open(sketch);
  await visitor.takeTheRisk();
  assert.match(await visitor.verify(), PROVEN);
  await visitor.page.reload();
  await visitor.open(sketch);
  assert.match(await visitor.verify(), /^Not asked.*no ticket left/);

  await visitor.chooseFile(
    "Refill from the file",
    await stage.folder.write("other.csv", csv("x,y", GRID.slice(1))),
  );
  await visitor.text("not the data that was sketched").waitFor();
  await visitor.chooseFile("Refill from the file", `${stage.folder.path}/old.csv`);
  await visitor.text("No verdict yet").waitFor();
  assert.match(await visitor.verify(), PROVEN);

  await visitor.button("Refill from the prover").click();
  assert.match(await visitor.verify(), PROVEN);
});

test("a ticket from a file is not spent until it is vouched for, and new ones need no vouching", async (t) => {
  const persist = () => {
    navigator.storage.persist = async () => document.documentElement.toggleAttribute("data-asked", true);
  };
  const visitor = await stage.visit(t, { prepare: (page) => page.addInitScript(persist) });
  await visitor.open(await sketchByCommand("doubted", 2));
  await visitor.page.locator("html[data-asked]").waitFor();
  await visitor.reopen("doubted.sketch");
  assert.match(await visitor.verify(), /^Not asked.*cannot vouch/);
  assert.equal(await visitor.ticketsLeft(), 2);
  await audit(visitor, "doubtful");
  await visitor.choose("PCA");
  assert.match(await visitor.verify(), /^Verified/);

  await visitor.button("Refill from the prover").click();
  await visitor.button("Save the sketch").waitFor();
  await visitor.reopen("doubted.sketch");
  assert.match(await visitor.verify(), PROVEN);
});

test("opening a saved file gives the sketch that stayed here no ticket back", async (t) => {
  const visitor = await stage.visit(t);
  await visitor.open(await stage.folder.write("stayed.csv", grid));
  await visitor.open(await visitor.save("Save the sketch", stage.folder));
  await visitor.reopen("stayed.csv");
  assert.equal(await visitor.ticketsLeft(), 0);
});

test("two tabs never spend the same ticket", async (t) => {
  const first = await stage.visit(t);
  await first.open(await sketchByCommand("shared", 3));
  await first.takeTheRisk();
  await first.button("Save the sketch").waitFor();
  const second = new Visitor(await first.page.context().newPage());
  await second.page.goto(stage.demo.url);
  await second.reopen("shared.sketch");

  const race = () => Promise.all([first.verify(), second.verify()]);
  const verdicts = [...(await race()), ...(await race())];
  assert.equal(verdicts.filter((verdict) => PROVEN.test(verdict)).length, 3);
  assert.equal(verdicts.filter((verdict) => /no ticket left/.test(verdict)).length, 1);
  assert.deepEqual(second.errors, []);
});

test("storage from a later version is left alone", async (t) => {
  const visitor = await stage.visit(t);
  await visitor.page.evaluate(
    () =>
      new Promise((resolve) => {
        indexedDB.open("sketchproof", 1000).onsuccess = resolve;
      }),
  );
  await visitor.open(await stage.folder.write("later.csv", grid));
  assert.match(await visitor.verify(), /^Not asked.*newer Sketchproof/);
});

test("a stored sketch is deleted only after a second press", async (t) => {
  const visitor = await stage.visit(t);
  await visitor.open(await stage.folder.write("unwanted.csv", grid));
  await visitor.page.goBack();
  await visitor.button("Delete").click();
  await visitor.button("Delete for good?").click();
  await visitor.page.locator(".stored").waitFor({ state: "detached" });
});
