// Drawing a count's region, by dragging, by clicks or by keyboard.
import { mean, range } from "d3-array";
import type { Board } from "./chart";
import { clamp, corners, middle, norm, type Point, plus } from "./geometry";
import { outlinePath } from "./outline";
import type { Outline, Subject } from "./scene";
import { circlePath, type Surface, segmentPath } from "./surface";
import type { Theme } from "./theme";

export type Tool = "box" | "ball" | "polygon";

/** The limit of a box in a column that is not on the screen. */
const UNBOUNDED = Number.MAX_VALUE;
/** Two places this close, in pixels, are the same place. */
const SNAP = 7;

/** A lasso leaves a corner behind at this distance, in pixels. */
const STRIDE = 14;

const HINTS = {
  box: "Drag from one corner of the box to the other.",
  ball: "Drag from the centre of the ball to its edge.",
  polygon: "Drag a lasso, or click each corner and then the first again.",
};

/** Rounds to the decimal place that a pixel resolves. */
function tidy(value: number, step: number): number {
  const digits = Math.floor(Math.log10(Math.abs(value))) - Math.floor(Math.log10(step)) + 1;
  return digits >= 1 ? Number(value.toPrecision(Math.min(digits, 17))) : 0;
}

export class Drawing {
  /** In the board's coordinates, so that they stay put under zoom. */
  private anchors: Point[] = [];
  private cursor?: Point;
  /** The corners that the present drag has left. */
  private dragged = 0;
  /** The last whole region, which stays until another is begun. */
  private finished?: Point[];

  constructor(
    readonly tool: Tool,
    private readonly done: (numbers: number[]) => void,
    private readonly context: () => { board: Board; subject: Subject },
  ) {}

  get hint(): string {
    return `${HINTS[this.tool]} By keyboard: arrows move, Enter places, Escape starts over.`;
  }

  /** The numbers of the region in sight, once it has an inside. */
  get region(): number[] | undefined {
    const points = this.points();
    return points.length >= (this.tool === "polygon" ? 3 : 2) ? this.numbers(points) : undefined;
  }

  get position(): Point {
    return this.cursor ?? middle(this.context().board.viewport.area);
  }

  moveTo([x, y]: Point): void {
    const { area } = this.context().board.viewport;
    this.cursor = [clamp(x, area.x0, area.x1), clamp(y, area.y0, area.y1)];
  }

  /** Places a point at the cursor, and finishes if that completes the region. */
  place(): void {
    const { anchors } = this;
    [this.finished, this.dragged] = [undefined, 0];
    if (this.tool !== "polygon") {
      if (anchors.length === 0) anchors.push(this.underCursor());
      else if (!this.isAt(anchors[0])) this.finish([anchors[0], this.underCursor()]);
    } else if (!this.isAt(anchors[0]) && !this.isAt(anchors.at(-1))) anchors.push(this.underCursor());
    else if (anchors.length >= 3) this.finish(anchors);
  }

  drag(): void {
    const last = this.anchors.at(-1);
    if (this.tool !== "polygon" || !last || this.isAt(last, STRIDE)) return;
    this.anchors.push(this.underCursor());
    this.dragged++;
  }

  /** Ends a drag. A mere click leaves the first point waiting for a second. */
  release(): void {
    if (this.tool !== "polygon" && this.anchors.length > 0) this.place();
    else if (this.dragged >= 2) this.finish(this.anchors);
  }

  undo(): void {
    this.anchors.pop();
  }

  clear(): void {
    [this.anchors, this.finished, this.dragged] = [[], undefined, 0];
  }

  paint(surface: Surface, theme: Theme): void {
    const { viewport } = this.context().board;
    const [x, y] = this.position;
    surface.clip(viewport.area, () => {
      if (this.points().length > 0) {
        const style = { stroke: theme.text, width: 1.5, dash: [6, 5], fill: theme.text, fillOpacity: 0.06 };
        surface.path(outlinePath(this.outline(this.points()), viewport), style);
      }
      for (const anchor of this.dragged > 0 ? [] : this.anchors) {
        surface.path(circlePath(viewport.toPixel(anchor), 3.5), {
          fill: theme.surface,
          stroke: theme.text,
          width: 1.5,
        });
      }
      if (this.cursor)
        surface.path(segmentPath(x - 9, y, x + 9, y) + segmentPath(x, y - 9, x, y + 9), {
          stroke: theme.text,
        });
    });
  }

  private points(): Point[] {
    return this.anchors.length > 0 ? [...this.anchors, this.underCursor()] : (this.finished ?? []);
  }

  /** The region so far. On a single column, a box or a ball is an interval. */
  private outline(points: Point[]): Outline {
    const [[x0, y0], [x1, y1]] = points;
    if (this.tool === "polygon") return { corners: points, radius: 0 };
    if (this.context().board.columns.length === 1)
      return {
        corners: corners({ x0: this.tool === "ball" ? 2 * x0 - x1 : x0, x1, y0: 0.12, y1: 0.88 }),
        radius: 0,
      };
    const radius = Math.hypot(x1 - x0, y1 - y0);
    return this.tool === "ball"
      ? { center: points[0], radius }
      : { corners: corners({ x0, y0, x1, y1 }), radius };
  }

  private underCursor(): Point {
    const { viewport } = this.context().board;
    return viewport.toData(this.position).map((value, i) => tidy(value, viewport.step[i])) as Point;
  }

  private isAt(anchor: Point | undefined, reach = SNAP): boolean {
    return (
      anchor !== undefined &&
      norm(plus(this.context().board.viewport.toPixel(anchor), this.position, -1)) < reach
    );
  }

  private finish(points: Point[]): void {
    this.clear();
    this.finished = points;
    this.done(this.numbers(points));
  }

  /** The region as its flag takes it, in the order of the data's columns. */
  private numbers(points: Point[]): number[] {
    const { board, subject } = this.context();
    const [first, second] = points;
    const { columns, sample = [], sealed } = subject;
    const axes = columns.map((_, column) => board.columns.indexOf(column));
    switch (this.tool) {
      case "box":
        return axes.flatMap((i) =>
          i < 0 ? [-UNBOUNDED, UNBOUNDED] : [Math.min(first[i], second[i]), Math.max(first[i], second[i])],
        );
      case "ball": {
        const known = sealed ? [...sealed.lo, ...sealed.hi] : sample;
        const typical = (column: number) =>
          Number((mean(range(column, known.length, columns.length), (i) => known[i]) ?? 0).toPrecision(6));
        const radius = norm(board.columns.map((_, i) => second[i] - first[i]));
        return [
          ...axes.map((i, column) => (i < 0 ? typical(column) : first[i])),
          tidy(radius, board.viewport.step[0]),
        ];
      }
      case "polygon":
        return points.flatMap((point) => axes.map((i) => point[i]));
    }
  }
}
