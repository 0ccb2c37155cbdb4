import { batch, signal } from "@preact/signals";
import { counted, sentence, whole } from "../components/format";
import type {
  Bytes,
  Form,
  Input,
  Link,
  Proof,
  Reading,
  Schema,
  SealInfo,
  SketchInfo,
  Watch,
} from "../engine";
import { download, stem } from "./download";
import { engine } from "./engine";
import { filesOf, inputsOf, nameOf, renamed, sizeOf, titleOf } from "./files";
import { ProverError } from "./prover";
import {
  isDoubtful,
  moveTicketsBack,
  moveTicketsOut,
  type StoredSketch,
  storeSketch,
  ticketsLeft,
} from "./storage";
import { Task } from "./task";

/** The first bytes of every sketch file, and of a seal, which stands in for one. */
const SKETCH_MAGIC = /^sketchproof (sketch|matrix|seal) /;
const MAX_SKETCH_BYTES = 1 << 30;

export function contents({ form, rows, width }: SketchInfo): string {
  return form === "matrix"
    ? `${whole(rows)} × ${whole(width)} matrix`
    : `${counted(rows, "point")} in ${counted(width, "column")}`;
}

export const isMatrixFile = (name: string): boolean => /\.mtx(\.gz)?$/i.test(name);

export async function isSketchFile(file: File): Promise<boolean> {
  return /\.(sketch|seal)$/i.test(file.name) || SKETCH_MAGIC.test(await file.slice(0, 32).text());
}

/** A table or a matrix in the page: its sketch, and its files while they are at hand. */
export class Data {
  readonly schema = signal<Schema | undefined>(undefined);
  readonly reading = signal<Reading>({});
  readonly sketch = signal<StoredSketch | undefined>(undefined);
  /** The sketch that `sketch` has replaced, if that is a seal which was made here. */
  unsealed?: StoredSketch;
  /** Those of the latest sketch. They stay while the next is made. */
  readonly columns = signal<string[]>([]);
  readonly ticketsLeft = signal(0);
  readonly sample = signal<Float64Array | undefined>(undefined);
  readonly notes = signal<string[]>([]);
  readonly seconds = signal(0);
  /** Where the sketch's tickets have gone, or come from. */
  readonly notice = signal("");
  readonly task = new Task();
  /** The files and folders, if they are at hand. */
  readonly sources;
  /** The same data as files alone, which a prover takes as uploads. Not every folder has that form. */
  readonly loose = signal<File[] | undefined>(undefined);

  private constructor(
    readonly name: string,
    public form: Form,
    sources: Input[] = [],
  ) {
    this.sources = signal(sources);
  }

  static fromFiles(files: File[], form: Form, reading?: Reading): Data {
    const sources = inputsOf(files);
    const twin = twinAmong(sources.map(nameOf));
    if (twin) throw new Error(`The prover knows files by name, and two are called ${twin}: rename one.`);
    if (form === "matrix" && (sources.length > 1 || sources[0].folder))
      throw new Error("Open one matrix first. “Product” then asks for the second.");
    const data = new Data(titleOf(sources), form, sources);
    data.read(reading);
    return data;
  }

  static async fromStored(sketch: StoredSketch): Promise<Data> {
    const data = new Data(sketch.name, sketch.info.form);
    data.sketch.value = sketch;
    data.columns.value = sketch.info.columns;
    await data.countTickets();
    return data;
  }

  static async fromSketchFile(file: File): Promise<Data> {
    if (file.size > MAX_SKETCH_BYTES) throw new Error(`${file.name} is too large to be a sketch.`);
    const bytes = new Uint8Array(await file.arrayBuffer());
    const info = await engine.describe(bytes);
    const key = keyOf([{ file }], info.form);
    const sketch = { key, name: file.name, bytes, info, storedAt: Date.now(), vouched: false };
    await storeSketch(sketch);
    return Data.fromStored(sketch);
  }

  get atHand(): boolean {
    return this.sources.value.length > 0;
  }

  get files(): File[] {
    return filesOf(this.sources.value);
  }

  get inputs(): Input[] {
    return this.sources.value.map((source) => ({ ...this.reading.value, ...source }));
  }

  /** The names under which a prover is expected to hold the data. */
  get names(): string[] {
    return this.atHand ? this.sources.value.map(nameOf) : (this.sketch.value?.info.files ?? []);
  }

  /** The column of text that is likeliest to name a row. */
  get namingColumn(): string | undefined {
    const texts = this.schema.value?.all.filter(({ name, numeric }) => name && !numeric) ?? [];
    return (texts.find(({ name }) => /name|title|label/i.test(name)) ?? texts[0])?.name;
  }

  get seal(): SealInfo | undefined {
    return this.sketch.value?.info.seal;
  }

  get doubtful(): boolean {
    return this.sketch.value !== undefined && isDoubtful(this.sketch.value);
  }

  /** Takes the user's word that no ticket of the opened file was used elsewhere. */
  vouch(): Promise<boolean> {
    const doubted = this.sketch.value;
    return this.task.run("Recording", undefined, async ({ signal: cancel }) => {
      if (!doubted) return;
      await moveTicketsBack(doubted.info.tickets);
      await this.#keep(doubted.bytes, doubted, cancel);
      this.notice.value =
        "The page cannot mark tickets as spent in the file that you opened. Before you use this sketch " +
        "anywhere else, save it again and replace that file.";
    });
  }

  /** Whether it can be asked about in this form, if need be after another reading. */
  offers(form: Form): boolean {
    return (
      form === this.form ||
      (this.sources.value.length === 1 && !this.sources.value[0].folder && !isMatrixFile(this.name))
    );
  }

  /** Sketches a folder's files one by one, so that the sketch names the copies that will be sent. */
  loosen(): void {
    if (!this.loose.value || !this.sources.value.some(({ folder }) => folder)) return;
    this.sources.value = this.loose.value.map((file) => ({ file }));
    this.read();
  }

  /** Previews and sketches the files, with fresh secrets. */
  read(changes?: Reading, form = this.form): void {
    this.form = form;
    if (changes) this.reading.value = { ...this.reading.value, ...changes };
    if (!this.atHand) return;
    this.unsealed = undefined;
    // A matrix has no rows to filter, scale or label.
    const { where, scale, label, label_rows, ...plain } = this.reading.value;
    if (form === "matrix" && (where || scale || label || label_rows)) this.reading.value = plain;
    const { inputs } = this;
    batch(() => {
      this.sketch.value = undefined;
      this.sample.value = undefined;
      this.notice.value = "";
    });
    const passes = this.reading.value.scale === "standard" && form === "points" ? 2 : 1;
    this.task.run("Sketching", passes * sizeOf(this.files), (watch) =>
      this.#sketchFiles(inputs, form, watch),
    );
  }

  async #sketchFiles(inputs: Input[], form: Form, watch: Required<Watch>): Promise<void> {
    const [input] = inputs;
    if (!isMatrixFile(this.name)) {
      // A matrix reader may take what the table reader refuses, and it has its own errors.
      const previewed = engine.preview(inputs, watch.signal);
      this.schema.value = await (form === "matrix" ? previewed.catch(() => this.schema.value) : previewed);
    }
    if (input.columns?.length === 0) throw new Error("Choose at least one column.");
    this.loose.value ??= await looseFiles(inputs);
    const startedAt = performance.now();
    const made = await (form === "matrix"
      ? engine.sketchMatrix(input, {}, watch)
      : engine.sketch(inputs, watch));
    const seconds = (performance.now() - startedAt) / 1000;
    await this.#keep(made.sketch, { key: keyOf(inputs, form), fileBytes: sizeOf(this.files) }, watch.signal);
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
    const sketch = { key, name: this.name, bytes, info, fileBytes, storedAt: Date.now(), vouched: true };
    cancel.throwIfAborted();
    await storeSketch(sketch);
    const left = await ticketsLeft(sketch);
    cancel.throwIfAborted();
    batch(() => {
      this.sketch.value = sketch;
      this.columns.value = info.columns;
      this.ticketsLeft.value = left;
    });
  }

  async countTickets(): Promise<void> {
    const sketch = this.sketch.value;
    if (!sketch) return;
    // The count is only shown. A ledger that fails stops the next proof, which says why.
    const left = await ticketsLeft(sketch).catch(() => 0);
    if (sketch === this.sketch.value) this.ticketsLeft.value = left;
  }

  /** The sketch, once it is there. While the file is at hand, it has a ticket if one is needed. */
  async ready(needsTicket: boolean): Promise<StoredSketch> {
    await this.task.settled;
    await this.countTickets();
    const spent = needsTicket && !this.seal && this.ticketsLeft.value === 0;
    const lacking = this.sketch.value ? spent : !this.task.error.value;
    if (lacking) this.read();
    await this.task.settled;
    if (this.sketch.value) return this.sketch.value;
    throw this.task.error.value ?? new DOMException("Sketching was cancelled.", "AbortError");
  }

  /** The tickets move into the file, because the command keeps another ledger than this browser. */
  async save(): Promise<void> {
    const sketch = await this.ready(this.form === "points");
    let { bytes } = sketch;
    if (sketch.info.form === "points" && !this.seal) {
      const moved = await moveTicketsOut(sketch.info.tickets);
      bytes = await engine.keepTickets(bytes, moved);
      await this.countTickets();
      this.notice.value =
        `${counted(moved.length, "ticket")} moved into the saved file, so that none is used twice. ` +
        (this.atHand
          ? "Your next question here makes new ones."
          : "Open that file or refill to ask more here.");
    }
    download(`${stem(this.name)}.${this.seal ? "seal" : "sketch"}`, bytes);
  }

  /** The prover streams the points back in order. The seal is kept only if they have the sketch's fingerprint. */
  sealFrom(link: Link & { datasets: string[] }): Promise<boolean> {
    const sketch = this.sketch.value;
    if (!sketch) return Promise.resolve(false);
    const { rows, width } = sketch.info;
    const pointBytes = 8 * width;
    return this.task.run("Sealing", rows * pointBytes, async ({ signal: cancel, onProgress }) => {
      const sealed = await engine.sealFromProver(
        { sketches: [sketch.bytes], datasets: link.datasets },
        { ...link, signal: cancel, onEvent: ({ round = 0 }) => round && onProgress(round * pointBytes) },
      );
      if (!sealed.seal) throw failureOf(sealed, "No seal was made.");
      await this.#keep(sealed.seal, { ...sketch, key: `${sketch.key} sealed` }, cancel);
      this.unsealed = sketch;
      this.notice.value = sealed.result.notes
        .filter((note) => !this.notes.value.some((shown) => note.endsWith(shown)))
        .join(" ");
    });
  }

  unseal(): Promise<void> {
    batch(() => {
      this.sketch.value = this.unsealed;
      this.notice.value = "";
    });
    this.unsealed = undefined;
    return this.countTickets();
  }

  /** Makes new tickets from a copy of the data. They are kept only if its fingerprint agrees. */
  refill(from: File[] | (Link & { datasets: string[] })): Promise<boolean> {
    const sketch = this.sketch.value;
    return this.task.run("Refilling", Array.isArray(from) ? sizeOf(from) : undefined, async (watch) => {
      if (!sketch) return;
      const refilled = await (Array.isArray(from)
        ? engine.refillFromFiles(sketch.bytes, inputsOf(from), watch)
        : streamedBack(sketch.bytes, from.datasets, { ...from, ...watch }));
      await this.#keep(refilled, sketch, watch.signal);
      this.notice.value = "";
    });
  }
}

/** Sketching one file again replaces its stored sketch; another file of the same name does not. */
function keyOf(inputs: Input[], form: Form): string {
  return JSON.stringify([
    ...filesOf(inputs).flatMap((file) => [file.name, file.size, file.lastModified]),
    form,
  ]);
}

function twinAmong(names: string[]): string | undefined {
  const seen = new Set<string>();
  return names.find((name) => seen.size === seen.add(name).size);
}

/** A folder's files are named after it, since every job calls its parts alike. */
async function looseFiles(inputs: Input[]): Promise<File[] | undefined> {
  const all: File[] = [];
  for (const { file, folder } of inputs) {
    const named = (part: File): File => renamed(part, `${folder?.name}/${part.name}`.replaceAll("/", "-"));
    const files = file ? [file] : (await engine.looseFiles(folder)).map(named);
    if (files.length === 0) return undefined;
    all.push(...files);
  }
  return twinAmong(all.map(({ name }) => name)) ? undefined : all;
}

async function streamedBack(bytes: Bytes, datasets: string[], link: Link): Promise<Bytes> {
  const refilled = await engine.refillFromProver({ sketches: [bytes], datasets }, link);
  if (refilled.result.verdict === "verified") return refilled.sketch;
  throw failureOf(refilled, "The sketch is unchanged.");
}

function failureOf(
  { statement: { title, headline, advice = "", detail } }: Proof,
  upshot: string,
): ProverError {
  return new ProverError(`${title}: ${sentence(headline)} ${sentence(advice)} ${upshot}`, 0, detail);
}
