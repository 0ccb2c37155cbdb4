// One question from files to verdict. The sketch is made for it alone and never leaves this
// function, so there is no secret to store and no ticket to use twice.
import { type Outcome, stampOf } from "../components";
import {
  type Dial,
  Engine,
  type EngineOptions,
  memoryLedger,
  type Proof,
  type Reading,
  type Sketched,
} from "../engine";
import type { ProofEvent, Question } from "../model";
import type { Draw, Subject } from "../plot";

export interface Job {
  question: Question;
  /** One file, or the two factors of a product. */
  files: File[];
  reading: Reading;
  /** The prover's names for the files, where they differ. */
  datasets?: string[];
  claimedMatrix?: File;
  /** The size of a product's sketches. */
  space?: number;
  dial: Dial;
  engine: EngineOptions;
}

export interface Progress {
  outcome: Outcome;
  events: ProofEvent[];
  plot?: { subject: Subject; draw: Draw };
  notes: string[];
}

export function working(headline: string, text: string): Outcome {
  return { state: "working", headline, text };
}

async function sketchFiles(engine: Engine, job: Job, signal: AbortSignal): Promise<Sketched[]> {
  const kind = job.question.question;
  if (job.files.length !== (kind === "product" ? 2 : 1)) {
    throw new Error(
      kind === "product" ? "A product takes two files." : `The question ${kind} takes one file.`,
    );
  }
  const [first, second] = job.files.map((file) => ({ ...job.reading, file }));
  if (kind !== "product" && kind !== "eigen") return [await engine.sketch([first], { tickets: 1, signal })];
  const left = await engine.sketchMatrix(first, { space: job.space }, { signal });
  return second ? [left, await engine.sketchMatrix(second, { like: left.sketch }, { signal })] : [left];
}

/** Rejects on bad input or when the signal fires. Whatever the prover does ends in a result. */
export async function runJob(
  job: Job,
  show: (changes: Partial<Progress>) => void,
  signal: AbortSignal,
): Promise<Proof> {
  const { question, datasets, claimedMatrix, dial } = job;
  const engine = new Engine(job.engine);
  let over = false;
  const draw: Draw = (subject, from) => engine.draw(subject, from).finally(() => over && engine.rest());
  try {
    show({ outcome: working("Sketching", "Reading the data, in this browser.") });
    const sketched = await sketchFiles(engine, job, signal);
    const sketches = sketched.map(({ sketch }) => sketch);
    const { columns, scaled } = await engine.describe(sketches[0]);
    const subject: Subject = { columns: columns ?? [], scaled, question, sample: sketched[0].sample };
    const notes = [...new Set(sketched.flatMap((each) => each.notes ?? []))];
    show({
      outcome: working("Asking", "The prover is working on the answer."),
      plot: { subject, draw },
      notes,
    });

    const events: ProofEvent[] = [];
    const onEvent = (event: ProofEvent): void => {
      events.push(event);
      const checking = working("Checking", "The prover has answered. Checking its proof.");
      show({ events: [...events], ...(event.step !== "ask" && { outcome: checking }) });
    };
    // A product's entries come back only along with an output file.
    const output = question.question === "product" && !claimedMatrix ? "product.npy" : undefined;
    const proof = await engine.verify(
      { question, sketches, datasets, output, claimedMatrix: claimedMatrix && { file: claimedMatrix } },
      { dial, ledger: memoryLedger(), onEvent, signal },
    );
    const { result, unproven, entries } = proof;
    if (result.witnesses || result.counterexample) {
      const inputs = [{ ...job.reading, file: job.files[0] }];
      // The verdict does not depend on it.
      const found = await engine
        .lookUp({ sketch: sketches[0], result, inputs }, { signal })
        .catch(() => undefined);
      Object.assign(result, found?.places);
    }
    show({
      outcome: { state: "done", question, ...proof },
      plot: { subject: { ...subject, result, unproven, entries, stamp: stampOf(proof) }, draw },
    });
    return proof;
  } finally {
    over = true;
    engine.rest();
  }
}
