// The JSON of the Go package verifier, whose comments define each field.

export type QuestionKind =
  "ball" | "width" | "kcenter" | "kslab" | "count" | "point" | "product" | "eigen" | "pca";
export type Metric = "euclidean" | "manhattan" | "chebyshev" | "haversine";
export type Verdict = "verified" | "rejected" | "unanswered" | "refuted" | "bounded";

export interface Question {
  question: QuestionKind;
  k?: number;
  exact?: boolean;
  metric?: Metric;
  optimality?: "tree" | "gkr";
  budget_seconds?: number;
  /** lo1, hi1, lo2, hi2, … */
  box?: number[];
  /** c1, …, cd, r */
  ball?: number[];
  /** w1, …, wd, lo, hi */
  slab?: number[];
  /** x1, y1, x2, y2, … */
  polygon?: number[];
  at?: number[];
  epsilon?: number;
  which?: "largest" | "smallest" | "magnitude";
  claim?: Answer;
}

/** The points x with low ≤ ⟨normal, x⟩ ≤ high. */
export interface Slab {
  normal: number[];
  low: number;
  high: number;
}

export interface Answer extends Partial<Slab> {
  center?: number[];
  centers?: number[][];
  radius?: number;
  slabs?: Slab[];
  count?: number;
  rows?: number;
  columns?: number;
  error_bound?: number;
  tolerance?: number;
  worst?: { row: number; column: number; claimed: number; proven: number };
  values?: number[];
  residuals?: number[];
  max_cosine?: number;
  mean?: number[];
  variances?: number[];
  components?: number[][];
}

/** A closed box, and a number of points that are proven to lie in it. */
export interface Cell {
  lo: number[];
  hi: number[];
  count: number;
}

export interface Cost {
  bytes_received: number;
  bytes_sent: number;
  round_trips: number;
  sketch_bytes: number;
  sketch_seconds: number;
  wait_seconds: number;
  check_seconds: number;
}

/** Holds only what is proven: a rejected or unanswered result has no answer. */
export interface Result {
  verdict: Verdict;
  question: QuestionKind;
  /** May quote the prover. */
  reason?: string;
  /** The check that rejected the proof, or why there is no answer. */
  cause?: string;
  columns?: string[];
  points: number;
  skipped_rows: number;
  lower?: number;
  upper?: number;
  optimal?: boolean;
  answer?: Answer;
  witnesses?: number[][];
  counterexample?: number[];
  cells?: Cell[];
  error_log2?: number;
  tickets_left: number;
  cost: Cost;
}

/** A step of a running proof (verifier.Event). Nothing in it is proven. */
export interface ProofEvent {
  step: "ask" | "answer" | "argument" | "cells" | "ticket" | "round" | "final";
  text: string;
  answer?: Answer;
  round?: number;
  rounds?: number;
  bytes_received: number;
  bytes_sent: number;
}
