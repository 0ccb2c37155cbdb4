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
  await visitor.button("A million points").click();
  assert.match(await visitor.verify(), /^Verified/);
  await visitor.page.mouse.move(0, 0);
  await visitor.plot();
  await visitor.page.screenshot({
    path: fileURLToPath(new URL("../../docs/screenshot.png", import.meta.url)),
  });
} finally {
  await Promise.all([browser.close(), demo.stop()]);
}
