import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { setStage } from "../support/stage.mjs";

const FIXTURES = fileURLToPath(new URL("../../../internal/compat/testdata", import.meta.url));
const stage = setStage();

/** Runs in the browser: writes what scripts/record-storage.mjs read. */
async function restore(text) {
  const { databases, local } = JSON.parse(text, (_, value) =>
    value?.$bytes ? Uint8Array.from(atob(value.$bytes), (byte) => byte.charCodeAt(0)) : value,
  );
  Object.assign(localStorage, local);
  for (const { name, version, stores } of databases) {
    const request = indexedDB.open(name, version);
    request.onupgradeneeded = () => {
      for (const { name, keyPath, keys, values } of stores) {
        const store = request.result.createObjectStore(name, { keyPath });
        for (const [i, value] of values.entries()) store.put(value, keyPath ? undefined : keys[i]);
      }
    };
    await new Promise((resolve, reject) => Object.assign(request, { onsuccess: resolve, onerror: reject }));
    request.result.close();
  }
}

for (const release of readdirSync(`${FIXTURES}/releases`)) {
  const { balls, saved, storage } = JSON.parse(readFileSync(`${FIXTURES}/releases/${release}/browser.json`));

  async function comeBack(t, name) {
    const body = readFileSync(`${FIXTURES}/data/${name}`);
    assert.ok((await fetch(`${stage.demo.url}/v1/datasets/${name}`, { method: "PUT", body })).ok);
    const visitor = await stage.visit(t, {
      async prepare(page) {
        const blank = { contentType: "text/html", body: '<link rel="icon" href="/icon.svg">' };
        await page.route("**/blank", (route) => route.fulfill(blank));
        await page.goto(`${stage.demo.url}/blank`);
        await page.evaluate(restore, JSON.stringify(storage));
      },
    });
    await visitor.reopen(name);
    return visitor;
  }

  async function assertSameBall(visitor, name) {
    const { verdict, points, upper } = await visitor.result(stage.folder);
    assert.deepEqual([verdict, points], ["verified", balls[name].points]);
    assert.ok(Math.abs(upper / balls[name].upper - 1) < 1e-9, `the radius is ${upper}`);
  }

  test(`a sketch that ${release} stored opens, and its spent ticket stays spent`, async (t) => {
    const visitor = await comeBack(t, "towns.csv");
    assert.equal(await visitor.ticketsLeft(), balls["towns.csv"].ticketsLeft);
    await visitor.verify();
    await assertSameBall(visitor, "towns.csv");
    await visitor.reopen("towns.csv");
    assert.equal(await visitor.ticketsLeft(), balls["towns.csv"].ticketsLeft - 1);
  });

  test(`tickets that ${release} moved into a file return only with that file`, async (t) => {
    const visitor = await comeBack(t, "semicolons.csv");
    assert.equal(await visitor.ticketsLeft(), 0);
    await visitor.open(await stage.folder.write("semicolons.sketch", saved));
    assert.equal(await visitor.ticketsLeft(), balls["semicolons.csv"].ticketsLeft);
    await visitor.takeTheRisk();
    await visitor.verify();
    await assertSameBall(visitor, "semicolons.csv");
  });

  test(`${release}'s sketch of an ambiguous file gets its old answer, or none`, async (t) => {
    const visitor = await comeBack(t, "year_header.csv");
    const verdict = await visitor.verify();
    if (verdict.startsWith("Verified")) return assertSameBall(visitor, "year_header.csv");
    assert.equal((await visitor.result(stage.folder)).verdict, "unanswered");
    assert.equal(await visitor.ticketsLeft(), balls["year_header.csv"].ticketsLeft);
  });
}
