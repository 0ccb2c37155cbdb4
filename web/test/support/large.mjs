import { createWriteStream } from "node:fs";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import { randomLcg } from "d3-random";

const BLOCK_ROWS = 50_000;
/** Blocks repeat after a million rows, so that a gigabyte is quick to write. */
const DISTINCT_BLOCKS = 20;

/** Writes points that are uniform in a disc, with six decimals: 21 bytes a row. */
export async function writeDisc(folder, { rows }) {
  const random = randomLcg(0.7);
  const row = () => {
    const [radius, angle] = [100 * Math.sqrt(random()), 2 * Math.PI * random()];
    return `${(radius * Math.cos(angle)).toFixed(6)},${(radius * Math.sin(angle)).toFixed(6)}\n`;
  };
  const blocks = [];
  const path = join(folder.path, `disc-${rows}.csv`);
  await pipeline(function* () {
    yield "x,y\n";
    for (let block = 0; block < rows / BLOCK_ROWS; block++) {
      blocks[block % DISTINCT_BLOCKS] ??= Array.from({ length: BLOCK_ROWS }, row).join("");
      yield blocks[block % DISTINCT_BLOCKS];
    }
  }, createWriteStream(path));
  return { path, rows };
}

/** Makes the page see so many cores, whatever the machine has. */
export const withCores = (cores) => (page) =>
  page.addInitScript((value) => Object.defineProperty(navigator, "hardwareConcurrency", { value }), cores);

/** Starts a sketch, and watches the page's own thread until the sketch is shown. */
export async function watchSketching({ page }, start) {
  const watch = await page.evaluateHandle(() => {
    const done = new Promise((resolve) => {
      const shown = new Set();
      let longestPause = 0;
      let [startedAt, last] = [undefined, performance.now()];
      const timer = setInterval(() => {
        const now = performance.now();
        const bar = document.querySelector("progress");
        if (startedAt) longestPause = Math.max(longestPause, now - last);
        last = now;
        if (bar) {
          startedAt ??= now;
          shown.add(bar.value);
        } else if (startedAt) {
          clearInterval(timer);
          resolve({ seconds: (now - startedAt) / 1000, longestPause, reports: shown.size });
        }
      }, 5);
    });
    return { done };
  });
  await start();
  return { ...(await watch.evaluate(({ done }) => done)), workers: page.workers().length };
}
