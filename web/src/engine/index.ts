// The verifier as the main thread sees it. Sketches are bytes, and all work happens in workers.
import { proxy } from "comlink";
import type { ProofEvent } from "../model";
import type { Draw } from "../plot/scene";
import { Pool, type WasmSource } from "./pool";
import type { Sealed, Viewed, Viewing } from "./seals";
import type { Dial, Transport } from "./transport";
import {
  type Asking,
  type Bytes,
  type DialectFlag,
  failedWith,
  type Host,
  type Input,
  type Ledger,
  type MatrixOptions,
  type OnBytes,
  type Proof,
  type Refilled,
  type Schema,
  type Session,
  type Sketched,
  type SketchInfo,
  type Terms,
} from "./types";

export * from "./seals";
export * from "./transport";
export * from "./types";

const SAMPLE_ROWS = 5000;
const MAX_WORKERS = 8;
/** Below this, starting a worker costs more than it saves. */
const MIN_PART_BYTES = 2 << 20;

export interface EngineOptions {
  /** The URL of assets/worker.js, or of a blob that holds it. */
  worker: string | URL;
  wasm: WasmSource;
  /** The larger build, loaded when a Parquet file is first met. */
  parquetWasm?: WasmSource;
  terms?: Terms;
}

export interface Watch {
  signal?: AbortSignal;
  /** Gets the number of bytes read so far. */
  onProgress?: OnBytes;
}

export interface Link extends Watch {
  dial: Dial;
  ledger: Ledger;
  onEvent?(event: ProofEvent): void;
}

/** A ledger for sketches that never leave this tab's memory. */
export function memoryLedger(): Ledger {
  const spent = new Set<string>();
  return {
    spent: async (ticket) => spent.has(ticket),
    spend: async (ticket) => !spent.has(ticket) && Boolean(spent.add(ticket)),
  };
}

function byteCounter({ onProgress }: Watch): OnBytes {
  let total = 0;
  return (count) => {
    total += count;
    onProgress?.(total);
  };
}

function rows(values: Float64Array, width: number): number[][] {
  return Array.from({ length: values.length / width }, (_, i) => [
    ...values.subarray(i * width, (i + 1) * width),
  ]);
}

export class Engine {
  readonly #plain: Pool;
  readonly #parquet?: Pool;

  constructor({ worker, wasm, parquetWasm, terms = "page" }: EngineOptions) {
    this.#plain = new Pool(worker, wasm, terms);
    this.#parquet = parquetWasm ? new Pool(worker, parquetWasm, terms) : undefined;
  }

  async #reading<T>(work: (pool: Pool) => Promise<T>): Promise<T> {
    try {
      return await work(this.#plain);
    } catch (error) {
      if (this.#parquet && failedWith(error, "NeedsParquet")) return work(this.#parquet);
      throw error;
    }
  }

  dialectFlags(): Promise<DialectFlag[]> {
    return this.#plain.call("dialectFlags", []);
  }

  preview(input: Input, signal?: AbortSignal): Promise<Schema> {
    return this.#reading((pool) => pool.call("preview", [input], signal));
  }

  /** Sketches a table, on several workers if the file can be split. */
  sketch(input: Input, watch: Watch & { tickets?: number } = {}): Promise<Sketched> {
    const cores = Math.min(navigator.hardwareConcurrency || 2, MAX_WORKERS);
    const parts = Math.max(1, Math.min(cores, Math.floor(input.file.size / MIN_PART_BYTES)));
    return this.#reading(async (pool) => {
      const blank = await pool.call("newSketch", [{ tickets: watch.tickets }], watch.signal);
      try {
        return await readParts(pool, input, blank, parts, watch);
      } catch (error) {
        if (!failedWith(error, "NotSplittable")) throw error;
        return readParts(pool, input, blank, 1, watch);
      }
    });
  }

  sketchMatrix(input: Input, options: MatrixOptions = {}, watch: Watch = {}): Promise<Sketched> {
    const request = { ...input, ...options };
    return this.#reading((pool) =>
      pool.call("sketchMatrix", [request, proxy(byteCounter(watch))], watch.signal),
    );
  }

  describe(sketch: Bytes): Promise<SketchInfo> {
    return this.#plain.call("describe", [{ sketch }]);
  }

  /** A copy of the sketch that has only these tickets. */
  keepTickets(sketch: Bytes, tickets: string[]): Promise<Bytes> {
    return this.#plain.call("keepTickets", [{ sketch, tickets }]);
  }

  /** Rejects only on bad usage: whatever the prover does ends in a result. */
  verify(asking: Asking, link: Link): Promise<Proof> {
    return this.#reading((pool) => hosting(link, (host) => pool.call("verify", [asking, host], link.signal)));
  }

  refillFromFile(sketch: Bytes, input: Input, watch: Watch = {}): Promise<Bytes> {
    const request = { ...input, sketch };
    return this.#reading((pool) =>
      pool.call("refillFromFile", [request, proxy(byteCounter(watch))], watch.signal),
    );
  }

  refillFromProver(session: Session, link: Link): Promise<Refilled> {
    return hosting(link, (host) => this.#plain.call("refillFromProver", [session, host], link.signal));
  }

  /** Seals a sketch's data, and spends no ticket. Events of the step "rows" count `round` of `rounds` points. */
  sealFromProver(session: Session, link: Link): Promise<Sealed> {
    return hosting(link, (host) => this.#plain.call("sealFromProver", [session, host], link.signal));
  }

  /** Checks a saved proof, against the reader's own seal or ID if there is one. Rejects if the file cannot be read. */
  checkProof(proof: Bytes, seal?: Bytes | string, signal?: AbortSignal): Promise<Proof> {
    return this.#plain.call("checkProof", [{ proof, seal }], signal);
  }

  /** Proves a map of the sealed points in a box, in one round trip. */
  cellsInView(viewing: Viewing, link: Link): Promise<Viewed> {
    return hosting(link, (host) => this.#plain.call("cellsInView", [viewing, host], link.signal));
  }

  readonly draw: Draw = async ({ sample = [], entries, result, ...rest }, from) => {
    const { scene, ...packed } = await this.#plain.call("scene", [
      {
        from,
        subject: {
          ...rest,
          result: result && { ...result, cells: undefined },
          entries: entries && { ...entries, peaks: undefined },
        },
        sample: Float64Array.from(sample),
        peaks: Float64Array.from(entries?.peaks ?? []),
        cells: Float64Array.from(result?.cells?.flatMap(({ lo, hi, count }) => [...lo, ...hi, count]) ?? []),
      },
    ]);
    const d = scene.axes?.length ?? 1;
    const cells = rows(packed.cells, 2 * d + 1).map((c) => ({
      lo: c.slice(0, d),
      hi: c.slice(d, -1),
      count: c[2 * d],
    }));
    return { ...scene, cells, sample: rows(packed.sample, d) };
  };

  /** Ends the idle workers, which frees their memory. A later call starts another. */
  rest(): void {
    this.#plain.rest();
    this.#parquet?.rest();
  }
}

/** The sketch is linear, so byte ranges that are read with the same secrets add up to the whole. */
async function readParts(
  pool: Pool,
  input: Input,
  sketch: Bytes,
  parts: number,
  watch: Watch,
): Promise<Sketched> {
  const siblings = new AbortController();
  const signal = AbortSignal.any(watch.signal ? [watch.signal, siblings.signal] : [siblings.signal]);
  const onBytes = proxy(byteCounter(watch));
  // A sample of rows that have weights could show points that were deleted.
  const sampleRows = input.weight ? 0 : Math.floor(SAMPLE_ROWS / parts);
  const request = { ...input, sketch, parts, sampleRows };
  const read = await Promise.all(
    Array.from({ length: parts }, (_, part) =>
      pool.call("readPart", [{ ...request, part }, onBytes], signal),
    ),
  ).finally(() => siblings.abort());
  return {
    sketch: await pool.call("merge", [{ sketches: read.map((part) => part.sketch) }], watch.signal),
    notes: [...new Set(read.flatMap((part) => part.notes))],
    sample: Float64Array.from(read.flatMap((part) => [...part.sample])),
  };
}

/** Lends a worker the link for one call, and closes it afterwards whatever happens. */
async function hosting<T>(link: Link, call: (host: Host) => Promise<T>): Promise<T> {
  const ended = new AbortController();
  const onBytes = byteCounter(link);
  let transport: Transport;
  const host: Host = {
    async dial() {
      transport = await link.dial(ended.signal);
    },
    send: (frame) => transport.send(frame),
    async receive() {
      const frame = await transport.receive();
      onBytes(frame.length);
      return frame;
    },
    close: () => transport?.close(),
    spent: (ticket) => link.ledger.spent(ticket),
    spend: (ticket) => link.ledger.spend(ticket),
    trace: (event) => link.onEvent?.(event),
  };
  try {
    return await call(proxy(host));
  } finally {
    host.close();
    ended.abort();
  }
}
