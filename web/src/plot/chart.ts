import type { Point, Rect } from "./geometry";
import type { Scene, Subject } from "./scene";
import type { Surface } from "./surface";
import type { Theme } from "./theme";
import type { Viewport } from "./viewport";

export interface Tip {
  at: Point;
  title: string;
  rows: [name: string, value: string][];
}

/** Where the user has moved the view. It outlives a chart, which is rebuilt for each scene and theme. */
export interface Camera {
  window?: Rect;
  turn?: Point;
  zoom?: number;
}

export interface Stage {
  subject: Subject;
  scene: Scene;
  theme: Theme;
  camera: Camera;
}

/** One picture. Positions are in CSS pixels, and refer to the last paint. */
export interface Chart {
  paint(surface: Surface, frame: Rect): void;
  /** The marks that matter most: the keyboard visits them, and the pointer prefers them. */
  stops(): Tip[];
  /** Describes what else lies under the pointer. */
  probe?(at: Point): Tip | undefined;
  /** Applies the gesture p ↦ factor·p + shift. */
  move(factor: number, shift: Point): void;
  /** Present when the axes are two columns, so that a region can be drawn. */
  board?: Board;
  /** Settles when the chart can paint all of itself, and rejects if it never will. */
  ready?: Promise<void>;
  destroy?(): void;
}

export interface Board {
  viewport: Viewport;
  columns: readonly number[];
}
