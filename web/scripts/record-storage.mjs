// Uses the page, and prints what it then keeps in the browser. internal/compat/record.sh runs this.
import { readFile } from "node:fs/promises";
import { launchBrowser } from "../test/support/browser.mjs";
import { makeFolder, startProver } from "../test/support/servers.mjs";
import { Visitor } from "../test/support/visitor.mjs";

const [folder, demo, browser] = await Promise.all([makeFolder(), startProver("demo"), launchBrowser()]);
const visitor = new Visitor(await browser.newPage());
await visitor.page.goto(demo.url);

async function verifyOnce(name) {
  await visitor.open(new URL(`../../internal/compat/testdata/data/${name}`, import.meta.url).pathname);
  await visitor.sendCopy();
  await visitor.verify();
  const { points, upper } = await visitor.result(folder);
  return { points, upper, ticketsLeft: await visitor.ticketsLeft() };
}

const balls = {};
for (const name of ["towns.csv", "year_header.csv", "semicolons.csv"]) balls[name] = await verifyOnce(name);
// This moves the last sketch's tickets out of the page.
const saved = await readFile(await visitor.save("Save the sketch", folder), "utf8");

const storage = await visitor.page.evaluate(async () => {
  const settled = (request) =>
    new Promise((resolve) => {
      request.onsuccess = () => resolve(request.result);
    });
  const databases = [];
  for (const { name, version } of await indexedDB.databases()) {
    const database = await settled(indexedDB.open(name));
    const stores = [];
    for (const storeName of database.objectStoreNames) {
      const store = database.transaction(storeName).objectStore(storeName);
      const [keys, values] = await Promise.all([settled(store.getAllKeys()), settled(store.getAll())]);
      stores.push({ name: storeName, keyPath: store.keyPath, keys, values });
    }
    databases.push({ name, version, stores });
  }
  const tagBytes = (_, value) => (value instanceof Uint8Array ? { $bytes: value.toBase64() } : value);
  return JSON.stringify({ databases, local: { ...localStorage } }, tagBytes);
});
console.log(JSON.stringify({ balls, saved, storage: JSON.parse(storage) }));
await Promise.all([browser.close(), demo.stop(), folder.remove()]);
