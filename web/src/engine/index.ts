// The verifier as the main thread sees it. Sketches are bytes, and all work happens in workers.
import { proxy } from "comlink";
import type { ProofEvent } from "../model";
import type { Draw } from "../plot/scene";
import { type Asset, load, Pool } from "./pool";
import type { Sealed, Viewed, Viewing } from "./seals";
import { byteCounter, sketchTables } from "./tables";
import type { Dial, Transport } from "./transport";
import {
  type Asking,
  type Bytes,
  type DialectFlag,
  type Folder,
  failedWith,
  type Host,
  type Input,
  type Ledger,
  type LookedUp,
  type LookingUp,
  type MatrixOptions,
  type Proof,
  type Refilled,
  type Schema,
  type Session,
  type Sketched,
  type SketchInfo,
  type Terms,
  type Watch,
} from "./types";

export * from "./seals";
export * from "./transport";
export * from "./types";

export interface EngineOptions {
  /** The URL of assets/worker.js, or of a blob that holds it. */
  worker: string | URL;
  wasm: Asset;
  /** The larger build, loaded when a Parquet file is first met. */
  parquetWasm?: Asset;
  /** Coasts and borders, loaded when a map is first drawn. */
  borders?: Asset;
  terms?: Terms;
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

const dated = (proof: Proof): Proof => ({ ...proof, date: new Date().toISOString().replace(/\.\d+/, "") });

function rows(values: Float64Array, width: number): number[][] {
  return Array.from({ length: values.length / width }, (_, i) => [
    ...values.subarray(i * width, (i + 1) * width),
  ]);
}

export class Engine {
  readonly #plain: Pool;
  readonly #parquet?: Pool;
  readonly #atlas?: () => Promise<ArrayBuffer>;

  constructor({ worker, wasm, parquetWasm, borders, terms = "page" }: EngineOptions) {
    this.#atlas = borders ? () => load(borders) : undefined;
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

  preview(inputs: Input[], signal?: AbortSignal): Promise<Schema> {
    return this.#reading((pool) => pool.call("preview", [{ inputs }], signal));
  }

  /** The data files of a folder, or none if they mean less without it. */
  async looseFiles(folder: Folder): Promise<File[]> {
    const paths = new Set(await this.#plain.call("looseFiles", [{ folder }]));
    return folder.files.filter(({ name }) => paths.has(name));
  }

  /** Sketches tables as one. A single file is read by several workers, if it can be split. */
  sketch(inputs: Input[], watch: Watch & { tickets?: number } = {}): Promise<Sketched> {
    return this.#reading((pool) => sketchTables(pool, inputs, watch));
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
  async verify(asking: Asking, link: Link): Promise<Proof> {
    const proof = await this.#reading((pool) =>
      hosting(link, (host) => pool.call("verify", [asking, host], link.signal)),
    );
    return dated(proof);
  }

  /** Reads the files again, for the rows of the points that a result singles out. */
  lookUp(request: LookingUp, watch: Watch = {}): Promise<LookedUp> {
    const light = { ...request, result: { ...request.result, cells: undefined } };
    return this.#reading((pool) => pool.call("lookUp", [light, proxy(byteCounter(watch))], watch.signal));
  }

  refillFromFiles(sketch: Bytes, inputs: Input[], watch: Watch = {}): Promise<Bytes> {
    const request = { inputs, sketch };
    return this.#reading((pool) =>
      pool.call("refillFromFiles", [request, proxy(byteCounter(watch))], watch.signal),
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
    return this.#plain.call("checkProof", [{ proof, seal }], signal).then(dated);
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
    const cells = rows(packed.cells, 2 * d + 2).map((c) => ({
      lo: c.slice(0, d),
      hi: c.slice(d, 2 * d),
      count: c[2 * d],
      number: c[2 * d + 1],
    }));
    return {
      ...scene,
      layers: scene.layers ?? [],
      atlas: scene.map ? this.#atlas : undefined,
      cells,
      sample: rows(packed.sample, d),
    };
  };

  /** Ends the idle workers, which frees their memory. A later call starts another. */
  rest(): void {
    this.#plain.rest();
    this.#parquet?.rest();
  }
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
