// Runs wasm/verifier in a Web Worker. The build puts Go's wasm_exec.js in front of it.
import { expose } from "comlink";
import type { Bindings, OnBytes } from "./types";

declare class Go {
  importObject: WebAssembly.Imports;
  run(instance: WebAssembly.Instance): Promise<void>;
}

/** Go's main function sets this before it first waits. */
declare const sketchproof: Record<keyof Bindings, (...values: unknown[]) => Promise<unknown>>;

declare class FileReaderSync {
  readAsArrayBuffer(blob: Blob): ArrayBuffer;
}

const CHUNK_BYTES = 1 << 20;

/**
 * A file as Go reads it. Every chunk goes through one buffer, because Go would keep each array that it
 * is given alive until its own next collection, and sketching hardly ever causes one.
 */
class OpenFile {
  readonly name: string;
  readonly size: number;
  readonly loaded = new Uint8Array(CHUNK_BYTES);

  constructor(
    private readonly file: File,
    private readonly onBytes?: OnBytes,
  ) {
    this.name = file.name;
    this.size = file.size;
  }

  /** Puts up to `length` bytes into `loaded`, and returns how many: 0 if the file cannot be read. */
  load(offset: number, length: number): number {
    try {
      const slice = this.file.slice(offset, offset + Math.min(length, CHUNK_BYTES));
      const chunk = new Uint8Array(new FileReaderSync().readAsArrayBuffer(slice));
      this.loaded.set(chunk);
      this.onBytes?.(chunk.length);
      return chunk.length;
    } catch {
      return 0;
    }
  }
}

interface Request {
  file?: File;
  claimedMatrix?: Request;
}

function withOpenFiles({ file, claimedMatrix, ...rest }: Request, onBytes?: OnBytes): object {
  return {
    ...rest,
    file: file && new OpenFile(file, onBytes),
    claimedMatrix: claimedMatrix && withOpenFiles(claimedMatrix),
  };
}

let onExit = (): void => {};

const worker = {
  async start(module: WebAssembly.Module): Promise<void> {
    const go = new Go();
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
