// Writes docs/screenshot.png from a real proof. It needs `make build`.
import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import { launchBrowser } from "../test/support/browser.mjs";
import { startProver } from "../test/support/servers.mjs";
import { Visitor } from "../test/support/visitor.mjs";

const demo = await startProver("demo");
const browser = await launchBrowser();
try {
  const visitor = new Visitor(await browser.newPage({ viewport: { width: 1360, height: 872 } }));
  await visitor.page.goto(demo.url);
  await visitor.button("US zip codes").click();
  await visitor.seal();
  await visitor.plot();
  await visitor.drag([0.335, 0.435]);
  await visitor.page.mouse.up();
  for (let step = 0; step < 3; step++) {
    await visitor.page.mouse.wheel(0, -440);
    await visitor.plot();
  }
  await visitor.button("Count in a lasso").click();
  await visitor.drag([0.55, 0.4], [0.68, 0.37], [0.8, 0.42], [0.78, 0.56], [0.66, 0.62], [0.54, 0.55]);
  await visitor.page.mouse.up();
  await visitor.text(/points inside, proven/).waitFor();
  await visitor.choose("k-means", { k: "5" });
  assert.match(await visitor.verify(), /^Verified/);
  await visitor.page.mouse.move(0, 0);
  await visitor.plot();
  await visitor.page.screenshot({
    path: fileURLToPath(new URL("../../docs/screenshot.png", import.meta.url)),
  });
} finally {
  await Promise.all([browser.close(), demo.stop()]);
}
