// Bundles the custom element and the notebook widget. build.mjs runs this once assets/worker.js exists.
import { readFile } from "node:fs/promises";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

const shared = {
  absWorkingDir: fileURLToPath(new URL(".", import.meta.url)),
  outdir: "static/assets",
  bundle: true,
  minify: true,
  format: "esm",
  target: "es2022",
  loader: { ".css": "text" },
};

const worker = await readFile(new URL("static/assets/worker.js", import.meta.url), "utf8");

await Promise.all([
  build({
    ...shared,
    entryPoints: { element: "src/element/index.ts" },
    splitting: true,
    chunkNames: "element-[hash]",
  }),
  // A widget's modules load from blob URLs, which have no neighbours: each is one whole file.
  build({
    ...shared,
    entryPoints: { "widget-loader": "src/widget/loader.ts", widget: "src/widget/index.ts" },
    define: { WORKER_SOURCE: JSON.stringify(worker) },
  }),
]);
