// The map of a seal: proven cells for whatever is in view, and the proven count of a region as it is drawn.
import { sum } from "d3-array";
import { counted } from "../components/format";
import type { View } from "../engine";
import type { Cell } from "../model";
import type { Board } from "./chart";
import type { Tool } from "./drawing";
import type { Rect } from "./geometry";
import type { Scene } from "./scene";

/** Asks a prover about a seal. Both reject, with the verdict's sentence, unless the answer is proven. */
export interface Explorer {
  cells(view: View, signal: AbortSignal): Promise<Cell[]>;
  count(tool: Tool, numbers: number[], signal: AbortSignal): Promise<number>;
}

/** The cells that a view may cost. The tree halves a third column as often as the two in sight. */
const BUDGET = 1600;
/** Cells along a side: a few pixels each. */
const FINE = 160;
/** So few points are fetched one by one. */
const FEW = 3000;
const FINEST = 1000;
/** The share of a side that is fetched beyond each edge, so that a slight move needs no proof. */
const SLACK = 0.05;
/** Cells are fetched again once they could be this much smaller. */
const SHRUNK = 0.66;

const DENSITY = "density" as const;
const DOT = { path: "m-3,0a3,3 0 1 0 6,0a3,3 0 1 0 -6,0z", pen: { fill: "accent" } };

export const isPoint = ({ lo, hi }: Cell): boolean => lo[0] === hi[0] && lo[1] === hi[1];

export const isMappable = (columns: number): boolean => columns === 2 || columns === 3;

/** Whether a map is better drawn as dots than as a density. */
export const isSparse = (cells: Cell[]): boolean =>
  sum(cells, (cell) => (isPoint(cell) ? 0 : cell.count)) <= 0.1 * cells.length;

const asError = (cause: unknown): Error => (cause instanceof Error ? cause : new Error(String(cause)));

const side = ({ lo, hi }: View, axis: number): number => hi[axis] / 2 - lo[axis] / 2;

const grain = (view: View): number => side(view, 0) / view.resolution;

function covers(outer: View, inner: View): boolean {
  const holds = (axis: number) =>
    outer.axes[axis] === inner.axes[axis] &&
    outer.lo[axis] <= inner.lo[axis] &&
    inner.hi[axis] <= outer.hi[axis];
  return holds(0) && holds(1);
}

const meeting = (cells: Cell[], view: View): Cell[] =>
  cells.filter(({ lo, hi }) => [0, 1].every((i) => lo[i] <= view.hi[i] && view.lo[i] <= hi[i]));

function widened(view: View): View {
  const moved = (corner: number[], sign: number) =>
    corner.map((value, i) => {
      const farther = value + sign * 2 * SLACK * side(view, i);
      return Number.isFinite(farther) ? farther : sign * Number.MAX_VALUE;
    });
  return { ...view, lo: moved(view.lo, -1), hi: moved(view.hi, 1) };
}

/** It asks one thing of each kind at a time. The plot calls it again at each paint, so it catches up. */
export class ProvenMap {
  #fetched?: { view: View; cells: Cell[] | Error };
  #counted?: { region: string; count: number | Error };
  readonly #busy = new Set<"cells" | "count">();
  readonly #closed = new AbortController();

  constructor(
    readonly explorer: Explorer,
    private readonly columns: number,
    private readonly changed: () => void,
  ) {}

  get loading(): boolean {
    return this.#busy.has("cells");
  }

  /** Why the latest count or map is not proven. */
  get failure(): string | undefined {
    return [this.#counted?.count, this.#fetched?.cells].find((each) => each instanceof Error)?.message;
  }

  close(): void {
    this.#closed.abort();
  }

  /** The scene's own cells stay until the map has some on its axes. */
  dress(scene: Scene): Pick<Scene, "cells" | "layers"> {
    const { view, cells } = this.#fetched ?? {};
    if (!Array.isArray(cells) || `${view?.axes}` !== `${scene.columns}`) return scene;
    const points = counted(
      sum(cells, ({ count }) => count),
      "point",
    );
    const label = cells.every(isPoint)
      ? `${points} in and around the view, each one proven`
      : `${counted(cells.length, "proven cell")} with ${points}`;
    const key = isSparse(cells)
      ? { label, glyph: [DOT] }
      : { label: `${label}, sparse to dense`, ramp: DENSITY };
    return { cells, layers: [...scene.layers.filter(({ ramp }) => ramp !== DENSITY), { ...key, pen: {} }] };
  }

  look({ viewport, columns }: Board): void {
    const view = this.#viewOf(viewport.window, [...columns]);
    const had = this.#fetched?.view;
    const wider = widened(view);
    // At the ends of the floats, asking again would get no better.
    const same = JSON.stringify(had) === JSON.stringify(wider);
    if (had && (same || (covers(had, view) && grain(view) > SHRUNK * grain(had)))) return;
    this.#ask("cells", async (signal) => {
      this.#fetched = { view: wider, cells: await this.explorer.cells(wider, signal).catch(asError) };
    });
  }

  /** Says how many points a region holds, as far as that is known yet. */
  count(tool: Tool, numbers: number[]): string {
    const region = `${tool} ${numbers}`;
    const known = this.#counted;
    if (known?.region !== region) {
      this.#ask("count", async (signal) => {
        this.#counted = { region, count: await this.explorer.count(tool, numbers, signal).catch(asError) };
      });
    }
    if (typeof known?.count !== "number") return "Counting…";
    return `${counted(known.count, "point")} ${known.region === region ? "inside, proven." : "a moment ago…"}`;
  }

  forgetCount(): void {
    this.#counted = undefined;
  }

  /** Where the last map shows that the view is mostly empty, the budget buys finer cells. */
  #viewOf({ x0, y0, x1, y1 }: Rect, axes: number[]): View {
    const root = (cells: number) => cells ** (1 / this.columns);
    const view = { axes, lo: [x0, y0], hi: [x1, y1], resolution: Math.round(root(BUDGET)) };
    const had = this.#fetched;
    if (!had || had.cells instanceof Error || !covers(widened(widened(had.view)), view)) return view;
    const cells = meeting(had.cells, view);
    if (covers(had.view, view) && sum(cells, ({ count }) => count) <= FEW)
      return { ...view, resolution: FINEST };
    const affordable = Math.floor(
      (side(view, 0) / grain(had.view)) * root(BUDGET / Math.max(cells.length, 1)),
    );
    return { ...view, resolution: Math.min(Math.max(affordable || 0, view.resolution), FINE) };
  }

  async #ask(kind: "cells" | "count", work: (signal: AbortSignal) => Promise<void>): Promise<void> {
    if (this.#busy.has(kind)) return;
    this.#busy.add(kind);
    await work(this.#closed.signal);
    this.#busy.delete(kind);
    if (!this.#closed.signal.aborted) this.changed();
  }
}
