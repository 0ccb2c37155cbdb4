// The JSON of the Go package internal/present, whose comments define each field.
import type { Answer, Cell, Question, Result } from "../model";
import type { Vector } from "./geometry";

export interface Subject {
  columns: readonly string[];
  scaled?: boolean;
  question?: Question;
  result?: Result;
  unproven?: Answer;
  /** Row after row. */
  sample?: ArrayLike<number>;
  entries?: Entries;
  sealed?: { lo: number[]; hi: number[] };
  /** Paragraphs under a saved picture, which must speak for itself. */
  stamp?: string[];
}

export interface Entries {
  rows: number;
  columns: number;
  width: number;
  shift: number;
  peaks: ArrayLike<number>;
}

export interface Viewpoint {
  view?: string;
  picked?: number[];
  without?: string[];
}

export type Draw = (subject: Subject, from: Viewpoint) => Promise<Scene>;
export type RampName = "density" | "signed" | "positive";

export interface Scene {
  views: string[];
  view: string;
  choices?: { label: string; options: string[]; picked: number }[];
  title: string;
  space?: "room" | "globe";
  axes: Axis[];
  scale: "equal" | "free" | "x" | "y";
  lo: Vector;
  hi: Vector;
  columns?: number[];
  map?: boolean;
  /** Loads the file of coasts and borders. Only a map has it. */
  atlas?: () => Promise<ArrayBuffer>;
  /** Each has the number of the subject's cell that it shows, unless it is of a seal's map. */
  cells: (Cell & { number?: number })[];
  sample: Vector[];
  heat?: { ramp: RampName; width: number; shares: Float64Array };
  layers: Layer[];
  caption?: string;
}

export interface Axis {
  label: string;
  hidden?: boolean;
  ordinals?: number;
  names?: string[];
  limit?: number;
}

export interface Layer {
  label?: string;
  ramp?: RampName;
  pen: Pen;
  outlines?: Outline[];
  glyph?: { path: string; pen: Pen }[];
  stacked?: boolean;
  marks?: { at: Vector; text?: string[]; title?: string; rows?: [string, string][] }[];
}

export interface Pen {
  fill?: string;
  fillOpacity?: number;
  stroke?: string;
  width?: number;
  dash?: number[];
}

export interface Outline {
  center?: Vector;
  radius: number;
  corners?: Vector[];
  planes?: Vector[];
}
