// The state of the page once it has data: the question, its operands, and the latest verdict.
import { batch, computed, effect, signal } from "@preact/signals";
import type { Outcome } from "../components";
import { type Bytes, failedWith, type Proof } from "../engine";
import { type ProofEvent, QUESTIONS, type Question, type QuestionKind } from "../model";
import { Data, isSketchFile } from "./data";
import { stem } from "./download";
import { engine } from "./engine";
import type { Prover } from "./prover";
import { buildQuestion, type Entries, type Field, fieldsOf, formOf } from "./questions";
import type { Sample } from "./samples";
import { ledger } from "./storage";
import { Task, wasCancelled } from "./task";

const WAITING: Outcome = {
  state: "waiting",
  headline: "No verdict yet",
  text: "Press Verify to get the prover's answer and check it.",
};

/** One sketched file, and what the prover calls its copy. */
export interface Copy {
  name: string;
  dataset: string;
  file?: File;
}

export class Workbench {
  readonly kind;
  readonly #entries = signal<Partial<Record<QuestionKind, Entries>>>({});
  /** The right factor of a product. Without one, the matrix is squared. */
  readonly second = signal<Data | undefined>(undefined);
  readonly claimedMatrix = signal<File | undefined>(undefined);
  readonly #datasets = signal(new Map<string, string>());
  readonly outcome = signal<Outcome>(WAITING);
  readonly events = signal<ProofEvent[]>([]);
  readonly proof = signal<(Proof & { outputName?: string }) | undefined>(undefined);
  readonly upload = new Task();
  /** The shape that the user is drawing on the plot. */
  readonly drawing = signal<"box" | "ball" | "polygon" | null>(null);
  #asking = new AbortController();
  readonly #stopWatching;

  constructor(
    readonly data: Data,
    readonly prover: Prover,
    readonly sample?: Sample,
  ) {
    this.kind = signal<QuestionKind>(sample?.question ?? (data.form === "matrix" ? "eigen" : "ball"));
    if (sample?.options) this.#entries.value = { [sample.question]: sample.options };
    // A verdict never stands beside another question or other data than its own.
    this.#stopWatching = effect(() => {
      void [this.kind.value, this.#entries.value, this.claimedMatrix.value];
      void [data.reading.value, this.second.value?.reading.value];
      this.stop();
    });
  }

  get entries(): Entries {
    return this.#entries.value[this.kind.value] ?? {};
  }

  get fields(): Field[] {
    const claimed = Boolean(this.claimedMatrix.value || this.entries.claim?.trim());
    return fieldsOf(this.kind.value, this.entries, claimed);
  }

  /** The question, or undefined while its form is incomplete. */
  readonly draft = computed((): Question | undefined => {
    try {
      return buildQuestion(this.kind.value, this.fields, this.entries);
    } catch {
      return undefined;
    }
  });

  get operands(): Data[] {
    return this.kind.value === "product" ? [this.data, this.second.value ?? this.data] : [this.data];
  }

  get copies(): Copy[] {
    return this.operands.flatMap(({ files, file }) =>
      files.map((name) => ({ name, file, dataset: this.#datasets.value.get(name) || name })),
    );
  }

  chooseKind(kind: QuestionKind): void {
    this.kind.value = kind;
    this.claimedMatrix.value = undefined;
    if (formOf(kind) !== this.data.form) this.data.read(undefined, formOf(kind));
  }

  enter(changes: Entries): void {
    this.#entries.value = { ...this.#entries.value, [this.kind.value]: { ...this.entries, ...changes } };
  }

  chooseDataset(name: string, dataset: string): void {
    this.#datasets.value = new Map(this.#datasets.value).set(name, dataset);
  }

  async openSecond(file: File): Promise<void> {
    const second = (await isSketchFile(file))
      ? await Data.fromSketchFile(file)
      : Data.fromFile(file, "matrix");
    if (second.form !== "matrix") throw new Error(`${file.name} is a sketch of points, not of a matrix.`);
    if (second.name === this.data.name)
      throw new Error("The prover knows files by name: rename one of the two.");
    this.second.value?.task.cancel();
    this.second.value = second;
  }

  send(files: File[], replace = false): Promise<boolean> {
    const total = files.reduce((sum, file) => sum + file.size, 0);
    return this.upload.run("Sending", total, async ({ signal: cancel, onProgress }) => {
      let sent = 0;
      for (const file of files) {
        await this.prover.upload(file, {
          replace,
          signal: cancel,
          onProgress: (bytes) => onProgress(sent + bytes),
        });
        this.chooseDataset(file.name, file.name);
        sent += file.size;
      }
    });
  }

  refillFromProver(): Promise<boolean> {
    return this.data.refill({
      dial: this.prover.dial("refill"),
      ledger,
      datasets: this.copies.map((copy) => copy.dataset),
    });
  }

  stop(): void {
    this.#asking.abort();
    batch(() => {
      this.outcome.value = WAITING;
      this.events.value = [];
      this.proof.value = undefined;
      this.drawing.value = null;
    });
  }

  close(): void {
    this.#stopWatching();
    this.stop();
    for (const task of [this.upload, this.data.task, this.second.value?.task]) task?.cancel();
  }

  async ask(): Promise<void> {
    this.stop();
    this.#asking = new AbortController();
    const { signal: cancel } = this.#asking;
    try {
      await this.#prove(cancel);
    } catch (error) {
      if (cancel.aborted) return;
      const text = failedWith(error, "NoTicket")
        ? "This sketch has no ticket left. Refill it, and ask again."
        : (error as Error).message;
      this.outcome.value = wasCancelled(error) ? WAITING : { state: "problem", headline: "Not asked", text };
    } finally {
      await this.data.countTickets();
    }
  }

  async #prove(cancel: AbortSignal): Promise<void> {
    const working = (headline: string, text: string): void => {
      cancel.throwIfAborted();
      this.outcome.value = { state: "working", headline, text };
    };
    const kind = this.kind.value;
    const { space, format, ...question }: Question & { space?: number; format?: string } = buildQuestion(
      kind,
      this.fields,
      this.entries,
    );
    working("Sketching", "Reading your file, in this browser.");
    const sketches = await this.#sketches(space, cancel);
    await Promise.all([this.upload.settled, this.prover.settled]);
    if (!this.prover.url.value) throw new Error("Enter a prover's address, and connect to it.");

    working("Asking", "The prover is working on the answer.");
    const events: ProofEvent[] = [];
    const onEvent = (event: ProofEvent): void => {
      if (cancel.aborted) return;
      if (event.step !== "ask" && events.length <= 1)
        working("Checking", "The prover has answered. Checking its proof.");
      events.push(event);
      this.events.value = [...events];
    };
    const file = this.claimedMatrix.value;
    const outputName =
      QUESTIONS[kind].output && !file
        ? `${stem(this.data.name)}-${QUESTIONS[kind].output}.${format}`
        : undefined;
    const datasets = this.copies.map((copy) => copy.dataset);
    const proof = await engine.verify(
      { question, sketches, datasets, claimedMatrix: file && { file }, output: outputName },
      { dial: this.prover.dial(kind), ledger, onEvent, signal: cancel },
    );
    await this.data.countTickets();
    cancel.throwIfAborted();
    batch(() => {
      this.proof.value = { ...proof, outputName };
      this.outcome.value = { state: "done", question, ...proof };
    });
  }

  async #sketches(space: number | undefined, signal: AbortSignal): Promise<Bytes[]> {
    const { operands } = this;
    const ticket = QUESTIONS[this.kind.value].ticket;
    const sketches = await Promise.all(operands.map(async (data) => (await data.ready(ticket)).bytes));
    if (operands.length === 1) return sketches;

    // Factors must be sketched alike, so one whose file is at hand follows the other.
    const [left, right] = operands.map((data) => data.input);
    if (space && !(left && right))
      throw new Error("Clear “Sketch space”: a saved sketch has its own already.");
    if (left && (space || !right)) {
      sketches[0] = (
        await engine.sketchMatrix(left, right ? { space } : { like: sketches[1] }, { signal })
      ).sketch;
    }
    if (right && (space || !left))
      sketches[1] = (await engine.sketchMatrix(right, { like: sketches[0] }, { signal })).sketch;
    return sketches;
  }
}
