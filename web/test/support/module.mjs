import { fileURLToPath } from "node:url";
import { build } from "esbuild";

/** Imports a TypeScript module of src/. */
export async function importSource(path) {
  const source = fileURLToPath(new URL(`../../src/${path}`, import.meta.url));
  const { outputFiles } = await build({ entryPoints: [source], bundle: true, format: "esm", write: false });
  return import(`data:text/javascript,${encodeURIComponent(outputFiles[0].text)}`);
}
