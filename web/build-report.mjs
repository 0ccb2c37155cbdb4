// Writes assets/report.html.gz: a report that lacks only its proof. build.mjs runs this once the other assets exist.
import { createHash } from "node:crypto";
import { readFile, writeFile } from "node:fs/promises";
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";
import { build } from "esbuild";

const asset = (name) => new URL(`static/assets/${name}`, import.meta.url);

const { outputFiles } = await build({
  absWorkingDir: fileURLToPath(new URL(".", import.meta.url)),
  entryPoints: ["src/report/main.tsx"],
  bundle: true,
  minify: true,
  target: "es2022",
  loader: { ".css": "text" },
  external: ["./solids"],
  define: { WORKER_SOURCE: JSON.stringify(await readFile(asset("worker.js"), "utf8")) },
  write: false,
});

const script = outputFiles[0].text;
const style = await readFile(asset("page.css"), "utf8");
const allowed = (text) => `'sha256-${createHash("sha256").update(text).digest("base64")}'`;

// The script comes before the long data, so that a file which is cut off can still say so.
const html = `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; script-src ${allowed(script)} 'wasm-unsafe-eval'; worker-src blob:; style-src ${allowed(style)}; img-src blob: data:; base-uri 'none'; form-action 'none'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
<title>Sketchproof report</title>
<style>${style}</style>
</head>
<body class="report">
<noscript>This report checks its proof in your browser, so it needs JavaScript and WebAssembly.</noscript>
<div id="app"></div>
<script type="module">${script}</script>
<script type="text/plain" id="verifier">${await readFile(asset("verifier.wasm.br"), "base64")}</script>
<!-- contents -->
</body>
</html>
`;
await writeFile(asset("report.html.gz"), gzipSync(html, { level: 9 }));
