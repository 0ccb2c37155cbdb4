import { batch, signal } from "@preact/signals";
import { counted, sentence, whole } from "../components/format";
import type { Bytes, Form, Input, Link, Reading, Schema, SketchInfo, Watch } from "../engine";
import { download, stem } from "./download";
import { engine } from "./engine";
import { ProverError } from "./prover";
import { moveTicketsBack, moveTicketsOut, type StoredSketch, storeSketch, usableTickets } from "./storage";
import { Task } from "./task";

/** The first bytes of every sketch file. */
const SKETCH_MAGIC = /^sketchproof (sketch|matrix) /;
const MAX_SKETCH_BYTES = 1 << 30;

export function contents({ form, rows, width }: SketchInfo): string {
  return form === "matrix"
    ? `${whole(rows)} × ${whole(width)} matrix`
    : `${counted(rows, "point")} in ${counted(width, "column")}`;
}

export const isMatrixFile = (name: string): boolean => /\.mtx(\.gz)?$/i.test(name);

export async function isSketchFile(file: File): Promise<boolean> {
  return /\.sketch$/i.test(file.name) || SKETCH_MAGIC.test(await file.slice(0, 32).text());
}

/** A table or a matrix in the page: its sketch, and its file while that is at hand. */
export class Data {
  readonly schema = signal<Schema | undefined>(undefined);
  readonly reading = signal<Reading>({});
  readonly sketch = signal<StoredSketch | undefined>(undefined);
  readonly ticketsLeft = signal(0);
  readonly sample = signal<Float64Array | undefined>(undefined);
  readonly notes = signal<string[]>([]);
  readonly seconds = signal(0);
  /** Where the sketch's tickets have gone, or come from. */
  readonly notice = signal("");
  readonly task = new Task();

  private constructor(
    readonly name: string,
    public form: Form,
    readonly file?: File,
  ) {}

  static fromFile(file: File, form: Form): Data {
    const data = new Data(file.name, form, file);
    data.read();
    return data;
  }

  static async fromStored(sketch: StoredSketch): Promise<Data> {
    const data = new Data(sketch.name, sketch.info.form);
    data.sketch.value = sketch;
    await data.countTickets();
    return data;
  }

  static async fromSketchFile(file: File): Promise<Data> {
    if (file.size > MAX_SKETCH_BYTES) throw new Error(`${file.name} is too large to be a sketch.`);
    const bytes = new Uint8Array(await file.arrayBuffer());
    const info = await engine.describe(bytes);
    const sketch = { key: keyOf(file, info.form), name: file.name, bytes, info, storedAt: Date.now() };
    await storeSketch(sketch);
    await moveTicketsBack(info.tickets);
    const data = await Data.fromStored(sketch);
    if (info.tickets.length > 0) {
      data.notice.value =
        "The page cannot mark tickets as spent in the file that you opened. Before you use this sketch " +
        "anywhere else, save it again and replace that file: a ticket used twice proves nothing.";
    }
    return data;
  }

  get input(): Input | undefined {
    return this.file && { file: this.file, ...this.reading.value };
  }

  /** The names under which a prover is expected to hold the data. */
  get files(): string[] {
    return this.file ? [this.name] : (this.sketch.value?.info.files ?? []);
  }

  /** Whether it can be asked about in this form, if need be after another reading. */
  offers(form: Form): boolean {
    return form === this.form || (this.file !== undefined && !isMatrixFile(this.name));
  }

  /** Previews and sketches the file, with fresh secrets. */
  read(changes?: Reading, form = this.form): void {
    this.form = form;
    if (changes) this.reading.value = { ...this.reading.value, ...changes };
    const input = this.input;
    if (!input) return;
    batch(() => {
      this.sketch.value = undefined;
      this.sample.value = undefined;
      this.notice.value = "";
    });
    this.task.run("Sketching", input.file.size, (watch) => this.#sketchFile(input, form, watch));
  }

  async #sketchFile(input: Input, form: Form, watch: Required<Watch>): Promise<void> {
    if (!isMatrixFile(this.name)) {
      // A matrix reader may take what the table reader refuses, and it has its own errors.
      const previewed = engine.preview(input, watch.signal);
      this.schema.value = await (form === "matrix" ? previewed.catch(() => this.schema.value) : previewed);
    }
    if (input.columns?.length === 0) throw new Error("Choose at least one column.");
    const startedAt = performance.now();
    const made = await (form === "matrix"
      ? engine.sketchMatrix(input, {}, watch)
      : engine.sketch(input, watch));
    const seconds = (performance.now() - startedAt) / 1000;
    await this.#keep(made.sketch, { key: keyOf(input.file, form), fileBytes: input.file.size }, watch.signal);
    batch(() => {
      this.sample.value = made.sample;
      this.notes.value = made.notes;
      this.seconds.value = seconds;
    });
  }

  async #keep(
    bytes: Bytes,
    { key, fileBytes }: Pick<StoredSketch, "key" | "fileBytes">,
    cancel: AbortSignal,
  ): Promise<void> {
    const info = await engine.describe(bytes);
    const sketch = { key, name: this.name, bytes, info, fileBytes, storedAt: Date.now() };
    cancel.throwIfAborted();
    await storeSketch(sketch);
    const left = await usableTickets(info.tickets);
    cancel.throwIfAborted();
    batch(() => {
      this.sketch.value = sketch;
      this.ticketsLeft.value = left.length;
    });
  }

  async countTickets(): Promise<void> {
    const sketch = this.sketch.value;
    if (!sketch) return;
    // The count is only shown. A ledger that fails stops the next proof, which says why.
    const left = await usableTickets(sketch.info.tickets).catch(() => []);
    if (sketch === this.sketch.value) this.ticketsLeft.value = left.length;
  }

  /** The sketch, once it is there. While the file is at hand, it has a ticket if one is needed. */
  async ready(needsTicket: boolean): Promise<StoredSketch> {
    await this.task.settled;
    await this.countTickets();
    const lacking = this.sketch.value ? needsTicket && this.ticketsLeft.value === 0 : !this.task.error.value;
    if (lacking) this.read();
    await this.task.settled;
    if (this.sketch.value) return this.sketch.value;
    throw this.task.error.value ?? new DOMException("Sketching was cancelled.", "AbortError");
  }

  /** The tickets move into the file, because the command keeps another ledger than this browser. */
  async save(): Promise<void> {
    const sketch = await this.ready(this.form === "points");
    let { bytes } = sketch;
    if (sketch.info.form === "points") {
      const moved = await moveTicketsOut(sketch.info.tickets);
      bytes = await engine.keepTickets(bytes, moved);
      await this.countTickets();
      this.notice.value =
        `${counted(moved.length, "ticket")} moved into the saved file, so that none is used twice. ` +
        (this.file
          ? "Your next question here makes new ones."
          : "Open that file or refill to ask more here.");
    }
    download(`${stem(this.name)}.sketch`, bytes);
  }

  /** Makes new tickets from a copy of the data. They are kept only if its fingerprint agrees. */
  refill(from: File | (Link & { datasets: string[] })): Promise<boolean> {
    const sketch = this.sketch.value;
    return this.task.run("Refilling", from instanceof File ? from.size : undefined, async (watch) => {
      if (!sketch) return;
      const refilled = await (from instanceof File
        ? engine.refillFromFile(sketch.bytes, { file: from }, watch)
        : streamedBack(sketch.bytes, from.datasets, { ...from, ...watch }));
      await this.#keep(refilled, sketch, watch.signal);
      this.notice.value = "";
    });
  }
}

/** Sketching one file again replaces its stored sketch; another file of the same name does not. */
function keyOf(file: File, form: Form): string {
  return JSON.stringify([file.name, file.size, file.lastModified, form]);
}

async function streamedBack(bytes: Bytes, datasets: string[], link: Link): Promise<Bytes> {
  const { result, statement, sketch } = await engine.refillFromProver({ sketches: [bytes], datasets }, link);
  if (result.verdict === "verified") return sketch;
  if (result.verdict === "rejected")
    throw new Error(`The refill was rejected: ${result.reason}. The sketch is unchanged.`);
  throw new ProverError(
    `${sentence(statement.headline)} ${sentence(statement.advice ?? "")} The sketch is unchanged.`,
    0,
    statement.detail,
  );
}
