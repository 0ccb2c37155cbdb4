// Ways to lay the data flat. Each draws a shape only where the picture stays true.
import { min } from "d3-array";
import { type Ball, balls, components, type Figure, type Shape, slabs } from "./figure";
import {
  across,
  axis,
  dot,
  norm,
  type Point,
  perpendicular,
  plus,
  type Rect,
  unit,
  type Vector,
} from "./geometry";
import type { Outline } from "./outline";
import type { Freedom } from "./viewport";

export interface Lens {
  x: string;
  /** Absent for a single column. */
  y?: string;
  /** The largest size that y can have. */
  yLimit?: number;
  freedom: Freedom;
  note?: string;
  /** The columns on the axes, if that is what they are. */
  columns?: number[];
  point(point: Vector): Point;
  /** Where a row of the sample goes, if not to its point. */
  scatter?(point: Vector): Point;
  /** Holds the image of every point of the box. */
  box(lo: Vector, hi: Vector): Rect;
  outlines(shapes: Shape[]): Outline[];
}

const IN_PLANE = 1e-9;
const MOST_UNEVEN = 8;

/** The range of ⟨direction, x⟩ over a box. */
function span(direction: Vector, lo: Vector, hi: Vector): Point {
  let [low, high] = [0, 0];
  for (let i = 0; i < direction.length; i++) {
    const weight = direction[i];
    low += weight * (weight < 0 ? hi[i] : lo[i]);
    high += weight * (weight < 0 ? lo[i] : hi[i]);
  }
  return [low, high];
}

/** The orthogonal projection on two orthonormal directions. A slab shows only when seen edge-on. */
function flatLens(u: Vector, v: Vector, x: string, y: string): Lens {
  const point = (p: Vector): Point => [dot(u, p), dot(v, p)];
  const box = (lo: Vector, hi: Vector): Rect => {
    const [[x0, x1], [y0, y1]] = [span(u, lo, hi), span(v, lo, hi)];
    return { x0, y0, x1, y1 };
  };
  const outline = (shape: Shape): Outline[] => {
    switch (shape.kind) {
      case "ball":
        return [ballShadow(point(shape.center), shape)];
      case "box":
        return [{ kind: "rect", rect: box(shape.lo, shape.hi) }];
      case "polygon":
        return [{ kind: "rings", rings: [shape.vertices.map(point)] }];
      case "slab": {
        const edgeOn = norm(across(across(shape.normal, u), v)) < IN_PLANE;
        return edgeOn ? [{ ...shape, kind: "band", normal: point(shape.normal) }] : [];
      }
    }
  };
  return { x, y, freedom: "equal", point, box, outlines: (shapes) => shapes.flatMap(outline) };
}

/** The shadow of a ball on two columns is the ball of the same metric and radius. */
function ballShadow([x, y]: Point, { radius, metric }: Ball): Outline {
  if (metric === "chebyshev") {
    return { kind: "rect", rect: { x0: x - radius, y0: y - radius, x1: x + radius, y1: y + radius } };
  }
  if (metric === "manhattan") {
    return {
      kind: "rings",
      rings: [
        [
          [x - radius, y],
          [x, y - radius],
          [x + radius, y],
          [x, y + radius],
        ],
      ],
    };
  }
  return { kind: "circle", center: [x, y], radius };
}

export function columnsLens(figure: Figure, x: number, y: number): Lens {
  const { columns, shapes } = figure;
  const lens = flatLens(axis(x, columns.length), axis(y, columns.length), columns[x], columns[y]);
  let note: string | undefined;
  if (columns.length > 2) {
    note = `Two of ${columns.length} columns.`;
    if (lens.outlines(shapes).length < shapes.length) note += " A slab that is tilted to them is not drawn.";
    else if (shapes.length > 0)
      note += " Shapes are shadows: a point within one may still be outside the shape.";
  }
  return { ...lens, note, columns: [x, y] };
}

/** Looks along one slab, and along the next one too, since any two normals lie in a plane. */
export function edgeOnLens(figure: Figure, index: number): Lens {
  const all = slabs(figure);
  const { normal } = all[index];
  const next = across(all[(index + 1) % all.length].normal, normal);
  const along = norm(next) > 1e-6 ? unit(next) : widestDirection(figure, normal);
  const name = all.length > 1 ? `slab ${index + 1}` : "the slab";
  const lens = flatLens(along, normal, `position along ${name}`, `position across ${name}`);
  const hidden = all.length - lens.outlines(all).length;
  const note = "Seen edge-on: a point is in a slab exactly when it is between its lines.";
  return {
    ...lens,
    note:
      hidden > 0
        ? `${note} Not drawn: ${hidden} of ${all.length} slabs, which are tilted to this view.`
        : note,
  };
}

/** Of the directions orthogonal to normal, the one towards the known point that is farthest from another. */
function widestDirection(figure: Figure, normal: Vector): Vector {
  const points = [...figure.sample, ...figure.witnesses];
  const farthestFrom = (start: Vector) =>
    points
      .map((point) => across(plus(point, start, -1), normal))
      .reduce((a, b) => (norm(b) > norm(a) ? b : a));
  if (points.length === 0) return perpendicular(normal);
  const chord = farthestFrom(plus(points[0], farthestFrom(points[0])));
  // A chord that is only rounding error is not orthogonal to the normal.
  return Math.abs(dot(unit(chord), normal)) < IN_PLANE ? unit(chord) : perpendicular(normal);
}

function length(gaps: Vector, metric: string): number {
  if (metric === "manhattan") return gaps.reduce((sum, gap) => sum + Math.abs(gap), 0);
  return metric === "chebyshev" ? Math.max(...gaps.map(Math.abs)) : norm(gaps);
}

/** Plots the distance to the nearest centre, which decides membership in any dimension. */
export function distanceLens(figure: Figure, x: number): Lens {
  const all = balls(figure);
  const { radius, metric } = all[0];
  const least = (gaps: (center: Vector) => Vector) =>
    min(all, ({ center }) => length(gaps(center), metric)) ?? 0;
  return {
    x: figure.columns[x],
    y: all.length > 1 ? "distance to the nearest centre" : "distance to the centre",
    freedom: "free",
    note: `Distance in all ${figure.columns.length} columns: a point is inside exactly when it is on or below the line.`,
    point: (point) => [point[x], least((center) => plus(point, center, -1))],
    box: (lo, hi) => ({
      x0: lo[x],
      x1: hi[x],
      y0: least((center) => center.map((c, i) => Math.max(lo[i] - c, c - hi[i], 0))),
      y1: least((center) => center.map((c, i) => Math.max(c - lo[i], hi[i] - c))),
    }),
    outlines: () => [{ kind: "band", normal: [0, 1], low: 0, high: radius }],
  };
}

export function componentsLens(figure: Figure, x: number, y: number): Lens {
  const all = components(figure);
  const mean = figure.answer.mean as Vector;
  const lens = flatLens(all[x].direction, all[y].direction, `PC${x + 1}`, `PC${y + 1}`);
  const deviations = [all[x].deviation, all[y].deviation];
  // On one scale, a much smaller component would collapse to a line.
  const stretched = Math.max(...deviations) > MOST_UNEVEN * Math.min(...deviations);
  const centred = (point: Vector) => plus(point, mean, -1);
  return {
    ...lens,
    ...(stretched && { freedom: "free", note: "The two axes have different scales." }),
    point: (point) => lens.point(centred(point)),
    box: (lo, hi) => lens.box(centred(lo), centred(hi)),
  };
}

function interval(shape: Shape): Point {
  switch (shape.kind) {
    case "ball":
      return [shape.center[0] - shape.radius, shape.center[0] + shape.radius];
    case "slab":
      return shape.normal[0] > 0 ? [shape.low, shape.high] : [-shape.high, -shape.low];
    case "box":
      return [shape.lo[0], shape.hi[0]];
    case "polygon":
      return [Number.NaN, Number.NaN];
  }
}

/** One column: cells are a strip, with the marks below it and the sample scattered below those. */
export function lineLens(figure: Figure): Lens {
  const golden = (Math.sqrt(5) - 1) / 2;
  const heights = new Map(figure.sample.map((row, i) => [row, 0.2 + 0.25 * ((i * golden) % 1)]));
  return {
    x: figure.columns[0],
    freedom: "x",
    columns: [0],
    note: figure.sample.length > 0 ? "One column: the height of a point means nothing." : undefined,
    point: ([x]) => [x, 0.5],
    scatter: (row) => [row[0], heights.get(row) ?? 0.5],
    box: ([x0], [x1]) => ({ x0, x1, y0: 0.55, y1: 0.8 }),
    outlines: (shapes) =>
      shapes.map(interval).map(([x0, x1]) => ({ kind: "rect", rect: { x0, x1, y0: 0.12, y1: 0.88 } })),
  };
}
