// Writes docs/screenshot.png from a real proof. It needs `make build`.
import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import { launchBrowser } from "../test/support/browser.mjs";
import { startProver } from "../test/support/servers.mjs";
import { Visitor } from "../test/support/visitor.mjs";

const demo = await startProver("demo");
const browser = await launchBrowser();
try {
  const visitor = new Visitor(await browser.newPage({ viewport: { width: 1360, height: 880 } }));
  await visitor.page.goto(demo.url);
  await visitor.button("US zip codes").click();
  await visitor.seal();
  await visitor.plot();
  await visitor.drag([0.305, 0.425]);
  await visitor.page.mouse.up();
  for (let step = 0; step < 3; step++) {
    await visitor.page.mouse.wheel(0, -440);
    await visitor.plot();
  }
  await visitor.choose("Count", { Region: "polygon" });
  await visitor.button("Draw it on the plot").click();
  await visitor.drag([0.58, 0.33], [0.7, 0.27], [0.84, 0.3], [0.83, 0.42], [0.72, 0.52], [0.6, 0.47]);
  await visitor.page.mouse.up();
  assert.match(await visitor.verdict(), /^Verified/);
  await visitor.page.evaluate(() => scrollTo(0, 0));
  await visitor.page.mouse.move(0, 0);
  await visitor.plot();
  await visitor.page.screenshot({
    path: fileURLToPath(new URL("../../docs/screenshot.png", import.meta.url)),
  });
} finally {
  await Promise.all([browser.close(), demo.stop()]);
}
