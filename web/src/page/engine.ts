import { Engine } from "../engine";

export const asset = (name: string): URL => new URL(`assets/${name}`, document.baseURI);

export const engine = new Engine({
  worker: asset("worker.js"),
  wasm: asset("verifier.wasm"),
  parquetWasm: asset("verifier-parquet.wasm.gz"),
  borders: asset("borders.json.gz"),
});

/** Asking for these at once also loads the verifier while the visitor reads the page. */
export const dialectFlags = engine.dialectFlags().catch(() => []);
