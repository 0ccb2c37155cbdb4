// Builds everything that web/static serves but the repository does not hold.
import { execFileSync } from "node:child_process";

import { readdir, readFile, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import zlib from "node:zlib";
import { build } from "esbuild";
import { bordersJSON } from "./scripts/borders.mjs";
import { dropLines } from "./scripts/drop-lines.mjs";
import { joinData } from "./scripts/join-data.mjs";
import { writeSamples } from "./scripts/samples.mjs";

const here = (path) => fileURLToPath(new URL(path, import.meta.url));
const assets = here("static/assets");

const gzip = (content) => promisify(zlib.gzip)(content, { level: 9 });

function brotli(content) {
  const { BROTLI_PARAM_QUALITY, BROTLI_PARAM_LGWIN } = zlib.constants;
  return promisify(zlib.brotliCompress)(content, {
    params: { [BROTLI_PARAM_QUALITY]: 11, [BROTLI_PARAM_LGWIN]: 24 },
  });
}

async function buildWasm() {
  execFileSync("sh", [here("../scripts/build-wasm.sh")], { stdio: "inherit" });
  // This build is large and seldom needed: only its gzip ships, and the page unpacks it.
  const parquet = join(assets, "verifier-parquet.wasm");
  await writeFile(`${parquet}.gz`, await gzip(await readFile(parquet)));
  await rm(parquet);
  const first = join(assets, "verifier.wasm");
  await writeFile(first, joinData(await readFile(first), dropLines));
  await writeTwins("verifier.wasm");
}

async function bundle(samples) {
  const shared = { bundle: true, minify: true, target: "es2022", outdir: assets, absWorkingDir: here(".") };
  await build({ ...shared, entryPoints: ["src/engine/worker.ts"], inject: [join(assets, "wasm_exec.js")] });
  await build({ ...shared, entryPoints: { page: "src/page/styles/index.css" } });
  await build({
    ...shared,
    entryPoints: { page: "src/page/main.tsx" },
    format: "esm",
    splitting: true,
    loader: { ".css": "text" },
    define: { BUILT_SAMPLES: JSON.stringify(samples) },
  });
  await rm(join(assets, "wasm_exec.js"));
}

/** The server sends NAME.br or NAME.gz in place of NAME to a browser that takes it. */
async function writeTwins(name) {
  const path = join(assets, name);
  const content = await readFile(path);
  await Promise.all([
    gzip(content).then((twin) => writeFile(`${path}.gz`, twin)),
    brotli(content).then((twin) => writeFile(`${path}.br`, twin)),
  ]);
}

await rm(assets, { recursive: true, force: true });
await buildWasm();
await writeFile(join(assets, "borders.json.gz"), await gzip(await bordersJSON()));
await bundle(await writeSamples(here("static/samples")));
await import("./build-embeds.mjs");
await import("./build-report.mjs");
await Promise.all((await readdir(assets)).filter((name) => /\.(js|css)$/.test(name)).map(writeTwins));
