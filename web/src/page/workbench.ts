// The state of the page once it has data: the question, its operands, and the latest verdict.
import { batch, computed, effect, signal } from "@preact/signals";
import type { Outcome } from "../components";
import { type Bytes, failedWith, type Link, type LookedUp, type Proof } from "../engine";
import { type ProofEvent, QUESTIONS, type Question, type QuestionKind } from "../model";
import { Data, isSketchFile } from "./data";
import { stem } from "./download";
import { engine } from "./engine";
import { sizeOf } from "./files";
import type { Prover } from "./prover";
import { buildQuestion, type Entries, type Field, fieldsOf, formOf } from "./questions";
import { type Claim, takesClaim } from "./recognise";
import type { Sample } from "./samples";
import { closedLedger, ledger } from "./storage";
import { Task, wasCancelled } from "./task";

const WAITING: Outcome = { state: "waiting", headline: "No verdict yet", text: "" };
const DOUBTFUL =
  "This browser cannot vouch for the sketch's tickets. Under “Data”, refill them, seal the data or take the risk.";

/** Larger data is read again for its rows only on request. */
const MAX_SEARCHED_BYTES = 64 << 20;

/** What a sample, a link or a result has settled before the data is open. */
export interface Start {
  kind?: QuestionKind;
  entries?: Entries;
  claim?: Claim;
  sample?: Sample;
}

/** One sketched file, and what the prover calls its copy. */
export interface Copy {
  name: string;
  dataset: string;
}

export class Workbench {
  readonly kind;
  readonly #entries = signal<Partial<Record<QuestionKind, Entries>>>({});
  /** The right factor of a product. Without one, the matrix is squared. */
  readonly second = signal<Data | undefined>(undefined);
  /** The result from elsewhere. */
  readonly claim = signal<Claim | undefined>(undefined);
  readonly sample?: Sample;
  readonly #datasets = signal(new Map<string, string>());
  readonly outcome = signal<Outcome>(WAITING);
  readonly events = signal<ProofEvent[]>([]);
  readonly proof = signal<(Proof & { outputName?: string }) | undefined>(undefined);
  readonly upload = new Task();
  readonly rows = signal<LookedUp | undefined>(undefined);
  readonly search = new Task();
  /** The shape that the user is drawing on the plot. */
  readonly drawing = signal<"box" | "ball" | "polygon" | null>(null);
  #asking = new AbortController();
  readonly #stopWatching;

  constructor(
    readonly data: Data,
    readonly prover: Prover,
    { kind, entries, claim, sample }: Start,
  ) {
    const usual = data.form === "matrix" ? "eigen" : "ball";
    this.kind = signal<QuestionKind>(kind && formOf(kind) === data.form ? kind : usual);
    this.sample = sample;
    if (claim) this.bring(claim, this.kind.value === kind);
    if (kind && entries) this.#entries.value = { [kind]: { ...this.#entries.value[kind], ...entries } };
    // A verdict never stands beside another question or other data than its own.
    const onChange = effect(() => {
      void [this.kind.value, this.#entries.value, this.claim.value];
      void [data.reading.value, this.second.value?.reading.value];
      this.stop();
    });
    // New tickets or another prover may be just what a problem asked for.
    const onRemedy = effect(() => {
      void [data.sketch.value, prover.link.value];
      if (this.outcome.peek().state === "problem") this.outcome.value = WAITING;
    });
    this.#stopWatching = (): void => {
      onChange();
      onRemedy();
    };
  }

  get entries(): Entries {
    return this.#entries.value[this.kind.value] ?? {};
  }

  /** The result, if the question checks it. */
  get checked(): Claim | undefined {
    const claim = this.claim.value;
    return takesClaim(this.kind.value) && (claim?.file || claim?.text?.trim()) ? claim : undefined;
  }

  get fields(): Field[] {
    return fieldsOf(this.kind.value, this.entries, this.data.columns.value, Boolean(this.checked));
  }

  #question(): Question {
    return buildQuestion(
      this.kind.value,
      this.fields,
      this.entries,
      this.data.columns.value,
      this.checked?.text,
    );
  }

  /** The question, or undefined while its form is incomplete. */
  readonly draft = computed((): Question | undefined => {
    try {
      return this.#question();
    } catch {
      return undefined;
    }
  });

  /** What should be done before Verify is pressed, if anything. */
  get obstacle(): string | undefined {
    const { offer, link } = this.prover;
    if (!offer)
      return link.value.state === "connecting" ? "Connecting to the prover." : "First connect to a prover.";
    if (this.lacksCopy) {
      const send = this.sendable(true).length > 0 ? "Send it one" : "Put one in its folder";
      return `The prover has no copy of this data yet. ${send}, or choose one that it has.`;
    }
    const needsTicket = QUESTIONS[this.kind.value].ticket && this.data.ticketsLeft.value > 0;
    return needsTicket && this.data.doubtful ? DOUBTFUL : undefined;
  }

  get operands(): Data[] {
    return this.kind.value === "product" ? [this.data, this.second.value ?? this.data] : [this.data];
  }

  get copies(): Copy[] {
    return this.operands
      .flatMap(({ names }) => names)
      .map((name) => ({ name, dataset: this.#datasets.value.get(name) || name }));
  }

  /** The files that could be uploaded: all of them, or those of which the prover has no copy. */
  sendable(all = false): File[] {
    const { offer } = this.prover;
    const held = ({ name }: File): boolean =>
      Boolean(offer?.datasets.includes(this.#datasets.value.get(name) || name));
    const files = new Set(this.operands.flatMap(({ loose }) => loose.value ?? []));
    return offer?.uploads ? [...files].filter((file) => all || !held(file)) : [];
  }

  get lacksCopy(): boolean {
    const { offer } = this.prover;
    return offer !== undefined && this.copies.some(({ dataset }) => !offer.datasets.includes(dataset));
  }

  chooseKind(kind: QuestionKind): void {
    this.kind.value = kind;
    if (formOf(kind) !== this.data.form) this.data.read(undefined, formOf(kind));
  }

  /** Takes a result, and turns to the question that it answers. */
  bring(claim: Claim, stay = claim.kinds.includes(this.kind.value)): void {
    batch(() => {
      const kind = claim.kinds.find((each) => this.data.offers(formOf(each)));
      if (kind && !stay) this.chooseKind(kind);
      const { k: _ownK, ...kept } = this.entries;
      this.#entries.value = { ...this.#entries.value, [this.kind.value]: { ...kept, ...claim.entries } };
      this.claim.value = claim;
    });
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
      : Data.fromFiles([file], "matrix");
    if (second.form !== "matrix") throw new Error(`${file.name} is a sketch of points, not of a matrix.`);
    if (second.name === this.data.name)
      throw new Error("The prover knows files by name: rename one of the two.");
    this.second.value?.task.cancel();
    this.second.value = second;
  }

  send(files: File[], replace = false): Promise<boolean> {
    this.data.loosen();
    return this.upload.run("Sending", sizeOf(files), async ({ signal: cancel, onProgress }) => {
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

  /** A way to the prover's copy of the data. */
  linkFor(question: string, sealed = false): Link & { datasets: string[] } {
    const datasets = this.copies.map((copy) => copy.dataset);
    return { dial: this.prover.dial(question, sealed), ledger, datasets };
  }

  refillFromProver(): Promise<boolean> {
    return this.data.refill(this.linkFor("refill"));
  }

  seal(): Promise<boolean> {
    // A demo prover that is told to lie about counts streams altered rows.
    return this.data.sealFrom(this.linkFor("count", true));
  }

  get singlesOutRows(): boolean {
    const { witnesses, counterexample, answer } = this.proof.value?.result ?? {};
    return Boolean(witnesses ?? counterexample ?? answer?.neighbors);
  }

  lookUp(): Promise<boolean> {
    const { inputs, files, sketch, seal, unsealed, namingColumn: nameBy } = this.data;
    const [result, bytes] = [this.proof.value?.result, (seal ? unsealed : sketch.value)?.bytes];
    return this.search.run("Looking up rows", sizeOf(files), async (watch) => {
      const found =
        result && bytes && (await engine.lookUp({ sketch: bytes, result, inputs, nameBy }, watch));
      watch.signal.throwIfAborted();
      this.rows.value = found;
    });
  }

  stop(): void {
    this.#asking.abort();
    this.search.cancel();
    batch(() => {
      this.rows.value = undefined;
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
      const noTicket =
        this.data.doubtful && this.data.ticketsLeft.value > 0
          ? DOUBTFUL
          : "This sketch has no ticket left. Refill it or seal the data, and ask again.";
      const text = failedWith(error, "NoTicket") ? noTicket : (error as Error).message;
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
    working("Sketching", "Reading your file, in this browser.");
    // The form has a field for each of the sketch's columns.
    await this.data.ready(false);
    const { space, format, ...question }: Question & { space?: number; format?: string } = this.#question();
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
    const file = this.checked?.file;
    const outputName =
      QUESTIONS[kind].output && format
        ? `${stem(this.data.name)}-${QUESTIONS[kind].output}.${format}`
        : undefined;
    const sealed = Boolean(this.data.seal);
    const { dial, datasets } = this.linkFor(kind, sealed);
    const proof = await engine.verify(
      {
        question,
        sketches,
        datasets,
        claimedMatrix: file && { file },
        output: outputName,
        saveProof: sealed,
      },
      {
        dial,
        ledger: this.data.doubtful ? closedLedger : ledger,
        onEvent,
        signal: cancel,
      },
    );
    await this.data.countTickets();
    cancel.throwIfAborted();
    batch(() => {
      this.proof.value = { ...proof, outputName };
      this.outcome.value = { state: "done", question, ...proof };
    });
    const quick = proof.result.answer?.labels || sizeOf(this.data.files) <= MAX_SEARCHED_BYTES;
    if (this.singlesOutRows && quick) this.lookUp();
  }

  async #sketches(space: number | undefined, signal: AbortSignal): Promise<Bytes[]> {
    const { operands } = this;
    const ticket = QUESTIONS[this.kind.value].ticket;
    const sketches = await Promise.all(operands.map(async (data) => (await data.ready(ticket)).bytes));
    if (operands.length === 1) return sketches;

    // Factors must be sketched alike, so one whose file is at hand follows the other.
    const [left, right] = operands.map((data) => data.inputs.at(0));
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
