// Runs wasm/verifier in a Web Worker. The build puts Go's wasm_exec.js in front of it.
import { expose } from "comlink";
import { OpenFile } from "./open-file";
import type { Bindings, Folder, OnBytes, Terms } from "./types";

declare class Go {
  env: Record<string, string>;
  importObject: WebAssembly.Imports;
  run(instance: WebAssembly.Instance): Promise<void>;
}

/** Go's main function sets this before it first waits. */
declare const sketchproof: Record<keyof Bindings, (...values: unknown[]) => Promise<unknown>>;

interface Request {
  file?: File;
  claimedMatrix?: Request;
  inputs?: Request[];
  folder?: Folder;
}

function withOpenFiles({ file, folder, claimedMatrix, inputs, ...rest }: Request, onBytes?: OnBytes): object {
  return {
    ...rest,
    file: file && new OpenFile(file, onBytes),
    folder: folder && { ...folder, files: folder.files.map((each) => new OpenFile(each, onBytes)) },
    claimedMatrix: claimedMatrix && withOpenFiles(claimedMatrix),
    inputs: inputs?.map((input) => withOpenFiles(input, onBytes)),
  };
}

let onExit = (): void => {};

const worker = {
  async start(module: WebAssembly.Module, terms: Terms): Promise<void> {
    const go = new Go();
    go.env = { SKETCHPROOF_TERMS: terms };
    go.run(await WebAssembly.instantiate(module, go.importObject)).then(() => onExit());
  },

  /** The last value is the `onBytes` of a call that reads a file, or the host of one that asks a prover. */
  call(name: keyof Bindings, request: object = {}, last?: unknown): Promise<unknown> {
    return new Promise((resolve, reject) => {
      onExit = () =>
        reject(new Error("The verifier ran out of memory. The sketchproof command can use more."));
      sketchproof[name](withOpenFiles(request, last as OnBytes | undefined), last).then(resolve, reject);
    });
  },
};

export type VerifierWorker = typeof worker;

expose(worker);
