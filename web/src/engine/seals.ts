// What the engine's calls about seals take and return. A seal also stands for a sketch in `verify` and `describe`.
import type { Bytes, Host, Proof, Session } from "./types";

/** What only a seal adds to a description. */
export interface SealInfo {
  id: string;
  /** Each column's least and greatest value. */
  lo: number[];
  hi: number[];
}

export interface Sealed extends Proof {
  /** The seal file, present only if the verdict is verified. */
  seal?: Bytes;
}

/** A closed box in one or two columns, counted from 0. */
export interface View {
  axes: number[];
  lo: number[];
  hi: number[];
  /** From 1 to 1,000. No cell is longer than two such parts of a side. */
  resolution: number;
}

export interface Viewing {
  seal: Bytes;
  view: View;
  datasets?: string[];
}

/** The proof is that of the count in view. */
export interface Viewed extends Proof {
  /**
   * For each cell, its lower and its upper corner on the axes, and its count. Every point in view
   * is counted in one, and a cell whose corners are equal is a point. Empty unless verified.
   */
  cells: Float64Array;
}

export interface SealBindings {
  sealFromProver(request: Session, host: Host): Promise<Sealed>;
  checkProof(request: { proof: Bytes; seal?: Bytes | string }): Promise<Proof>;
  cellsInView(request: Viewing, host: Host): Promise<Viewed>;
}

/** Tells a seal and a saved proof from other files, by their first bytes. */
export async function publicKind(file: Blob): Promise<"seal" | "proof" | undefined> {
  const head = await file.slice(0, 32).text();
  return (["seal", "proof"] as const).find((kind) => head.startsWith(`sketchproof ${kind} `));
}
