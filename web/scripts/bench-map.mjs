// Measures zoom steps on the map of 10,000,000 sealed points, in Chromium. It needs `make build`.
import { mkdir, open } from "node:fs/promises";
import { join } from "node:path";
import { randomLcg } from "d3-random";
import { launchBrowser } from "../test/support/browser.mjs";
import { makeFolder, runCommand, startProver } from "../test/support/servers.mjs";
import { Visitor } from "../test/support/visitor.mjs";

const ROWS = 10_000_000;
const STEPS = 14;

/** Distinct points, uniform in a disc, as .npy. */
async function writeDisc(path) {
  const random = randomLcg(0.7);
  const points = new Float64Array(2 * ROWS);
  for (let i = 0; i < ROWS; i++) {
    const [radius, angle] = [100 * Math.sqrt(random()), 2 * Math.PI * random()];
    points.set([radius * Math.cos(angle), radius * Math.sin(angle)], 2 * i);
  }
  const header = `${`{'descr': '<f8', 'fortran_order': False, 'shape': (${ROWS}, 2), }`.padEnd(117)}\n`;
  const file = await open(path, "w");
  await file.writev([Buffer.from(`\x93NUMPY\x01\x00\x76\x00${header}`, "latin1"), points]);
  await file.close();
}

/** Runs in the page. A step lasts from the key until the last of its proofs is drawn. */
async function zoom(canvas, keys) {
  let [longestPause, last] = [0, performance.now()];
  const timer = setInterval(() => {
    longestPause = Math.max(longestPause, performance.now() - last);
    last = performance.now();
  }, 5);
  const frame = () => new Promise(requestAnimationFrame);
  const steps = [];
  for (const key of keys) {
    const startedAt = performance.now();
    canvas.dispatchEvent(new KeyboardEvent("keydown", { key }));
    do await frame();
    while (canvas.ariaBusy === "true");
    steps.push({ key, milliseconds: performance.now() - startedAt, shown: canvas.ariaLabel.split(". ")[1] });
    await new Promise((resolve) => setTimeout(resolve, 200));
  }
  clearInterval(timer);
  return { steps, longestPause };
}

const folder = await makeFolder();
const data = join(folder.path, "data");
await mkdir(data);
await writeDisc(join(data, "disc.npy"));
const prover = await startProver("serve", "--data", data);
const browser = await launchBrowser();
try {
  const sealing = runCommand(folder, "seal", join(data, "disc.npy"), "-o", "disc.seal");
  if (sealing.status !== 0) throw new Error(sealing.stderr);
  const visitor = new Visitor(await browser.newPage({ viewport: { width: 1440, height: 900 } }));
  await visitor.page.goto(prover.url);
  await visitor.open(join(folder.path, "disc.seal"));
  await visitor.page.locator('canvas[aria-busy=false][aria-label*="10,000,000 points"]').waitFor();
  const keys = [..."+".repeat(STEPS), ..."-".repeat(STEPS)];
  const { steps, longestPause } = await visitor.page.locator("canvas").evaluate(zoom, keys);
  for (const { key, milliseconds, shown } of steps)
    console.log(`${key} ${milliseconds.toFixed(0).padStart(4)} ms  ${shown}`);
  const times = steps.map(({ milliseconds }) => milliseconds).sort((a, b) => a - b);
  console.log(
    `median ${times[STEPS].toFixed(0)} ms, slowest ${times.at(-1).toFixed(0)} ms; ` +
      `the page's longest pause was ${longestPause.toFixed(0)} ms`,
  );
} finally {
  await Promise.all([browser.close(), prover.stop()]);
  await folder.remove();
}
