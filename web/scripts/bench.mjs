// Measures the page's sketch in Chromium. It needs `npm run build` and no prover.
//   npm run bench                  a million rows, beside Papa Parse
//   npm run bench -- --gigabyte    memory and responsiveness, at 0.1 GB and at 1 GB
import { execFileSync } from "node:child_process";
import { readFile, stat } from "node:fs/promises";
import { cpus } from "node:os";
import { parseArgs } from "node:util";
import { launchBrowser } from "../test/support/browser.mjs";
import { watchSketching, withCores, writeDisc } from "../test/support/large.mjs";
import { makeFolder, startStaticHost } from "../test/support/servers.mjs";
import { Visitor } from "../test/support/visitor.mjs";

const RUNS = 5;
const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** Each measurement gets a new browser, so that none inherits compiled code or memory. */
async function inNewBrowser(measure, prepare) {
  const browser = await launchBrowser();
  try {
    const visitor = new Visitor(await browser.newPage());
    await prepare?.(visitor.page);
    await visitor.page.goto(host.url, { waitUntil: "networkidle" });
    return await measure(visitor, browser);
  } finally {
    await browser.close();
  }
}

async function sketch(visitor, { path, rows }) {
  const watched = await watchSketching(visitor, () =>
    visitor.page.locator("input[type=file]").first().setInputFiles(path),
  );
  await visitor.text(`${rows.toLocaleString("en-US")} points in 2 columns`).waitFor();
  return watched;
}

async function parseWithPapa({ page }, { path, rows }) {
  await page.evaluate(
    await readFile(new URL("../node_modules/papaparse/papaparse.min.js", import.meta.url), "utf8"),
  );
  const input = await page.evaluateHandle(() =>
    Object.assign(document.createElement("input"), { type: "file" }),
  );
  await input.setInputFiles(path);
  const parsed = await input.evaluate(async ({ files: [file] }) => {
    const startedAt = performance.now();
    // Like the sketch, it keeps no rows.
    let lines = 0;
    const chunk = ({ data }) => {
      lines += data.length;
    };
    await new Promise((complete) =>
      Papa.parse(file, { dynamicTyping: true, skipEmptyLines: true, chunk, complete }),
    );
    return { seconds: (performance.now() - startedAt) / 1000, lines };
  });
  if (parsed.lines !== rows + 1) throw new Error(`Papa Parse read ${parsed.lines} lines`);
  return parsed;
}

async function besidePapaParse() {
  const file = await writeDisc(folder, { rows: 1_000_000 });
  const contenders = {
    "Papa Parse, typed, only parsing": () => inNewBrowser((visitor) => parseWithPapa(visitor, file)),
    "the page's sketch, 8 tickets": () => inNewBrowser((visitor) => sketch(visitor, file)),
    "the same on one worker": () => inNewBrowser((visitor) => sketch(visitor, file), withCores(1)),
  };
  const times = Object.keys(contenders).map(() => []);
  for (let run = 0; run < RUNS; run++) {
    for (const [index, measure] of Object.values(contenders).entries())
      times[index].push((await measure()).seconds);
  }
  console.log(`1,000,000 rows of 2 columns; the median of ${RUNS} first runs in a new browser`);
  for (const [index, name] of Object.keys(contenders).entries()) {
    const seconds = median(times[index]);
    console.log(`  ${name.padEnd(34)}${seconds.toFixed(3)} s  ${(seconds / median(times[0])).toFixed(2)}×`);
  }
}

/** The resident memory of all of the browser's processes, in MB. */
async function residentMemory(session) {
  const { processInfo } = await session.send("SystemInfo.getProcessInfo");
  const listing = execFileSync("ps", ["-o", "rss=", "-p", processInfo.map(({ id }) => id).join()], {
    encoding: "utf8",
  });
  return listing
    .trim()
    .split(/\s+/)
    .reduce((sum, kibibytes) => sum + kibibytes * 1.024e-3, 0);
}

async function upToAGigabyte() {
  for (const rows of [5_000_000, 50_000_000]) {
    const file = await writeDisc(folder, { rows });
    const { size } = await stat(file.path);
    await inNewBrowser(async (visitor, browser) => {
      const session = await browser.newBrowserCDPSession();
      const readings = [residentMemory(session)];
      const timer = setInterval(() => readings.push(residentMemory(session)), 200);
      const { seconds, workers, longestPause } = await sketch(visitor, file).finally(() =>
        clearInterval(timer),
      );
      const memory = await Promise.all(readings);
      console.log(
        `${(size / 1e9).toFixed(2)} GB on ${workers} workers: ${seconds.toFixed(1)} s, ` +
          `${(size / 1e6 / seconds).toFixed(0)} MB/s; memory grew by ${(Math.max(...memory) - memory[0]).toFixed(0)} MB; ` +
          `the page's longest pause was ${longestPause.toFixed(0)} ms`,
      );
    });
  }
}

const { values } = parseArgs({ options: { gigabyte: { type: "boolean" } } });
const folder = await makeFolder();
const host = await startStaticHost();
try {
  console.log(
    `${cpus().length} × ${cpus()[0].model}, Chromium ${await inNewBrowser((_, browser) => browser.version())}`,
  );
  await (values.gigabyte ? upToAGigabyte() : besidePapaParse());
} finally {
  host.stop();
  await folder.remove();
}
