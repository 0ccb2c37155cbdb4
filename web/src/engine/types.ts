// The JSON and the calls of wasm/verifier.
import type { Answer, ProofEvent, Question, Result, Scaling, Verdict } from "../model";
import type { Entries, Scene, Viewpoint } from "../plot/scene";
import type { SealBindings, SealInfo } from "./seals";

export type Bytes = Uint8Array<ArrayBuffer>;

/** How to read a file. What is absent is detected. */
export interface Reading {
  columns?: string[];
  weight?: string;
  dialect?: Record<string, string>;
  where?: string[];
  scale?: "standard" | Scaling;
  label?: string;
  label_rows?: boolean;
}

/** The parts of one data set. Their names are their paths below the folder. */
export interface Folder {
  name: string;
  files: File[];
}

export type Input = Reading & ({ file: File; folder?: never } | { folder: Folder; file?: never });

export interface DialectFlag {
  name: string;
  help: string;
  /** None means free text. */
  values: string[];
}

export interface Schema {
  all: { name: string; numeric: boolean; chosen: boolean }[];
  preview: string[][] | null;
  notes: string[] | null;
  format: string;
}

export type Form = "points" | "matrix";

export interface SketchInfo {
  form: Form;
  /** The names under which a prover is expected to hold the data. */
  files: string[];
  rows: number;
  skipped_rows: number;
  /** Present if this is a seal, which needs no tickets. */
  seal?: SealInfo;
  /** The number of columns. */
  width: number;
  /** Their names; a matrix has none. */
  columns: string[];
  tickets: string[];
  /** The two columns are named as a latitude and a longitude. */
  globe?: boolean;
  scaled?: boolean;
  where?: string[];
}

export interface Sketched {
  sketch: Bytes;
  notes: string[];
  /** A uniform sample of the rows, row after row. */
  sample: Float64Array;
}

export interface MatrixOptions {
  space?: number;
  /** The sketch of the other factor of a product. */
  like?: Bytes;
}

/** Records which tickets were used, durably and for every copy of a sketch. */
export interface Ledger {
  spent(ticket: string): Promise<boolean>;
  /** Resolves to false if someone else spent the ticket first. */
  spend(ticket: string): Promise<boolean>;
}

/** What a verifier in a worker needs from the main thread during one session. */
export interface Host extends Ledger {
  dial(): Promise<void>;
  send(frame: Bytes): void;
  receive(): Promise<Uint8Array>;
  close(): void;
  trace(event: ProofEvent): void;
}

export interface Session {
  sketches: Bytes[];
  /** The prover's names for the sketched files, where they differ. */
  datasets?: string[];
}

export interface Asking extends Session {
  question: Question;
  claimedMatrix?: Input;
  /** Asks for the matrix that the answer holds, as a file of this name: .csv, .npy or .mtx. */
  output?: string;
  /** With a seal: asks for the proof as a file. */
  saveProof?: boolean;
  /** Does without the cells of a picture, for a shorter proof. */
  undrawn?: boolean;
}

/** A result in words: see Statement in internal/present. */
export interface Statement {
  look: Verdict | "measured";
  title: string;
  headline: string;
  detail?: string;
  caveats?: string[];
  notes?: string[];
  advice?: string;
  facts?: { label: string; lines: string[] }[];
  source?: string;
  figures?: [name: string, figure: string, remark: string][];
}

export interface Proof {
  result: Result;
  statement: Statement;
  /** When the verdict fell, in UTC. */
  date?: string;
  /** The answer of a prover that was rejected, or the claim that was refuted. */
  unproven?: Answer;
  /** These are present only if proven. */
  output?: Blob;
  saved?: Blob;
  entries?: Entries;
}

export interface LookingUp {
  sketch: Bytes;
  result: Result;
  inputs: Input[];
  /** The column that names rows, if the sketch has no labels. */
  nameBy?: string;
}

export interface LookedUp {
  places: Pick<Result, "witness_rows" | "counterexample_row" | "looked_up">;
  table: { lines: [role: string, name: string, detail: string][] | null; remark: string };
}

/** The sketch has new tickets only if the verdict is verified. */
export interface Refilled extends Proof {
  sketch: Bytes;
}

export type OnBytes = (count: number) => void;

export interface Watch {
  signal?: AbortSignal;
  /** Gets the number of bytes read so far. */
  onProgress?: OnBytes;
}

/** Long lists cross as floats, row after row. A cell is its two corners and its count. */
export type Packed = Record<"cells" | "sample", Float64Array>;

/** Whose names for options the messages use: the page's controls, attributes, or keywords. */
export type Terms = "page" | "element" | "python";

/** The functions of one worker. `onBytes` gets the size of each piece that is read. */
export interface Bindings extends SealBindings {
  dialectFlags(): Promise<DialectFlag[]>;
  preview(request: { inputs: Input[] }): Promise<Schema>;
  looseFiles(request: { folder: Folder }): Promise<string[]>;
  newSketch(request: { tickets?: number }): Promise<Bytes>;
  readPart(
    request: { inputs: Input[]; sketch: Bytes; part: number; parts: number; sampleRows: number },
    onBytes: OnBytes,
  ): Promise<Sketched>;
  merge(request: { sketches: Bytes[] }): Promise<Bytes>;
  sketchMatrix(request: Input & MatrixOptions, onBytes: OnBytes): Promise<Sketched>;
  describe(request: { sketch: Bytes }): Promise<SketchInfo>;
  keepTickets(request: { sketch: Bytes; tickets: string[] }): Promise<Bytes>;
  verify(request: Asking, host: Host): Promise<Proof>;
  scene(
    request: { subject: object; from: Viewpoint; peaks: Float64Array } & Packed,
  ): Promise<{ scene: Scene } & Packed>;
  lookUp(request: LookingUp, onBytes: OnBytes): Promise<LookedUp>;
  refillFromFiles(request: { inputs: Input[]; sketch: Bytes }, onBytes: OnBytes): Promise<Bytes>;
  refillFromProver(request: Session, host: Host): Promise<Refilled>;
}

/** The `name`s of the errors that callers tell apart. A user's mistake also has a `cause` and an `option`. */
export type FailureName = "NeedsParquet" | "NotSplittable" | "NoTicket";

export const failedWith = (error: unknown, name: FailureName): boolean =>
  error instanceof Error && error.name === name;
