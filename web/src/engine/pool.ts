import { type Remote, wrap } from "comlink";
import type { Bindings, Terms } from "./types";
import type { VerifierWorker } from "./worker";

/** A file, gzipped or not: its URL, its bytes, or a function that gets either on first use. */
export type Asset = string | URL | BufferSource | (() => Promise<string | URL | BufferSource>);

export async function load(source: Asset): Promise<ArrayBuffer> {
  if (typeof source === "function") return load(await source());
  const response =
    typeof source === "string" || source instanceof URL ? await fetch(source) : new Response(source);
  if (!response.ok) throw new Error(`status ${response.status}`);
  const file = await response.blob();
  const gzipped = new Uint8Array(await file.slice(0, 1).arrayBuffer())[0] === 0x1f;
  const plain = gzipped ? new Response(file.stream().pipeThrough(new DecompressionStream("gzip"))) : file;
  return plain.arrayBuffer();
}

interface Member {
  worker: Worker;
  remote: Remote<VerifierWorker>;
}

/** Workers that share one compiled module. Each does one call at a time. */
export class Pool {
  readonly #script: string | URL;
  readonly #wasm: Asset;
  readonly #terms: Terms;
  readonly #idle: Member[] = [];
  #module?: Promise<WebAssembly.Module>;

  constructor(script: string | URL, wasm: Asset, terms: Terms) {
    this.#terms = terms;
    this.#script = script;
    this.#wasm = wasm;
  }

  #compiled(): Promise<WebAssembly.Module> {
    this.#module ??= load(this.#wasm)
      .then((file) => WebAssembly.compile(file))
      .catch((error: Error) => {
        this.#module = undefined;
        throw new Error(`The verifier could not be loaded (${error.message}). Reload the page.`);
      });
    return this.#module;
  }

  /** Go does not yield while it computes, so an abort ends the worker. */
  async call<Name extends keyof Bindings>(
    name: Name,
    values: Parameters<Bindings[Name]>,
    signal = new AbortController().signal,
  ): Promise<Awaited<ReturnType<Bindings[Name]>>> {
    const module = await this.#compiled();
    signal.throwIfAborted();
    const reused = this.#idle.pop();
    const worker = reused?.worker ?? new Worker(this.#script);
    const remote = reused?.remote ?? wrap<VerifierWorker>(worker);
    let abort = (): void => {};
    try {
      const result = await new Promise((resolve, reject) => {
        abort = () => reject(signal.reason);
        signal.addEventListener("abort", abort);
        worker.onerror = () => reject(new Error("The verifier's worker failed. Reload the page."));
        const started = reused ? Promise.resolve() : remote.start(module, this.#terms);
        started.then(() => remote.call(name, ...(values as [object?, unknown?]))).then(resolve, reject);
      });
      this.#idle.push({ worker, remote });
      return result as Awaited<ReturnType<Bindings[Name]>>;
    } catch (error) {
      worker.terminate();
      throw error instanceof Error ? error : Object.assign(new Error(), error);
    } finally {
      signal.removeEventListener("abort", abort);
    }
  }

  rest(): void {
    for (const { worker } of this.#idle.splice(0)) worker.terminate();
  }
}
