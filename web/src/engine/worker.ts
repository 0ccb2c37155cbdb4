// Runs wasm/verifier in a Web Worker. The build puts Go's wasm_exec.js in front of it.
import { expose } from "comlink";
import type { Bindings } from "./types";

declare class Go {
  importObject: WebAssembly.Imports;
  env: Record<string, string>;
  run(instance: WebAssembly.Instance): Promise<void>;
}

/** Go's main function sets this before it first waits. */
declare const sketchproof: Record<keyof Bindings, (...values: unknown[]) => Promise<unknown>>;

let crashed: Promise<never>;

const worker = {
  async start(module: WebAssembly.Module): Promise<void> {
    const go = new Go();
    crashed = go.run(await WebAssembly.instantiate(module, go.importObject)).then(() => {
      throw new Error(
        "The verifier stopped, probably for lack of memory. The sketchproof command can use more.",
      );
    });
  },
  call: (name: keyof Bindings, ...values: unknown[]): Promise<unknown> =>
    Promise.race([sketchproof[name](...values), crashed]),
};

export type VerifierWorker = typeof worker;

expose(worker);
