// A proof file that is open, and its verdict. Checking it takes no prover.
import { signal } from "@preact/signals";
import type { Outcome } from "../components";
import type { Bytes, Engine } from "../engine";

const MAX_BYTES = 1 << 30;
const CHECKING: Outcome = {
  state: "working",
  headline: "Checking",
  text: "Checking the proof, in this browser.",
};

async function bytesOf(file: Blob): Promise<Bytes> {
  if (file.size > MAX_BYTES)
    throw new Error("This file is too large for a browser: use “sketchproof check”.");
  return new Uint8Array(await file.arrayBuffer());
}

export class SavedProof {
  readonly outcome = signal<Outcome>(CHECKING);
  #checking = new AbortController();

  constructor(
    readonly file: File,
    private readonly engine: Engine,
  ) {}

  /** Without the reader's own seal file or ID, the verdict holds for whatever data the proof names. */
  async check(own?: File | string): Promise<void> {
    this.close();
    this.#checking = new AbortController();
    const { signal: cancel } = this.#checking;
    this.outcome.value = CHECKING;
    let outcome: Outcome;
    try {
      const seal = own instanceof File ? await bytesOf(own) : own;
      const proof = await this.engine.checkProof(await bytesOf(this.file), seal, cancel);
      outcome = { state: "done", question: { question: proof.result.question }, ...proof };
    } catch (error) {
      outcome = { state: "problem", headline: "Not checked", text: (error as Error).message };
    }
    if (!cancel.aborted) this.outcome.value = outcome;
  }

  close(): void {
    this.#checking.abort();
  }
}
