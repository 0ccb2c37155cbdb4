export type Point = [x: number, y: number];
export type Vector = readonly number[];

export interface Rect {
  x0: number;
  y0: number;
  x1: number;
  y1: number;
}

export function dot(a: Vector, b: Vector): number {
  return a.reduce((sum, value, i) => sum + value * b[i], 0);
}

export function norm(vector: Vector): number {
  return Math.hypot(...vector);
}

export function unit(vector: Vector): number[] {
  const length = norm(vector);
  return vector.map((value) => value / length);
}

/** Returns a + factor·b. */
export function plus(a: Vector, b: Vector, factor = 1): number[] {
  return a.map((value, i) => value + factor * b[i]);
}

export function axis(index: number, dimension: number): number[] {
  return Array.from({ length: dimension }, (_, i) => (i === index ? 1 : 0));
}

export function clamp(value: number, low: number, high: number): number {
  return Math.min(Math.max(value, low), high);
}

export function pointRect([x, y]: Point): Rect {
  return { x0: x, y0: y, x1: x, y1: y };
}

export function enclose(rects: Iterable<Rect>): Rect | undefined {
  const all = { x0: Infinity, y0: Infinity, x1: -Infinity, y1: -Infinity };
  for (const { x0, y0, x1, y1 } of rects) {
    if (![x0, y0, x1, y1].every(Number.isFinite)) continue;
    all.x0 = Math.min(all.x0, x0);
    all.y0 = Math.min(all.y0, y0);
    all.x1 = Math.max(all.x1, x1);
    all.y1 = Math.max(all.y1, y1);
  }
  return all.x0 <= all.x1 ? all : undefined;
}

export function grow({ x0, y0, x1, y1 }: Rect, by: number): Rect {
  return { x0: x0 - by, y0: y0 - by, x1: x1 + by, y1: y1 + by };
}

export function contains({ x0, y0, x1, y1 }: Rect, [x, y]: Point): boolean {
  return x0 <= x && x <= x1 && y0 <= y && y <= y1;
}

export function middle({ x0, y0, x1, y1 }: Rect): Point {
  return [x0 / 2 + x1 / 2, y0 / 2 + y1 / 2];
}

export function corners({ x0, y0, x1, y1 }: Rect): Point[] {
  return [
    [x0, y0],
    [x1, y0],
    [x1, y1],
    [x0, y1],
  ];
}

/** Keeps the part of a polygon where ⟨normal, x⟩ ≤ limit, in any dimension (Sutherland–Hodgman). */
export function cut(polygon: Vector[], normal: Vector, limit: number): Vector[] {
  return polygon.flatMap((from, i) => {
    const to = polygon[(i + 1) % polygon.length];
    const [before, after] = [dot(normal, from) - limit, dot(normal, to) - limit];
    const kept = before <= 0 ? [from] : [];
    if (before <= 0 === after <= 0) return kept;
    // Starting at the end nearer the cut keeps the crossing accurate when the other is far away.
    const [near, far, nearGap, farGap] =
      Math.abs(before) < Math.abs(after) ? [from, to, before, after] : [to, from, after, before];
    return [...kept, plus(near, plus(far, near, -1), nearGap / (nearGap - farGap))];
  });
}

/** Keeps the part of a polygon inside the box from lo to hi. */
export function cutToBox(polygon: Vector[], lo: Vector, hi: Vector): Vector[] {
  return lo.reduce<Vector[]>((rest, low, i) => {
    const along = axis(i, lo.length);
    return cut(
      cut(rest, along, hi[i]),
      along.map((value) => -value),
      -low,
    );
  }, polygon);
}

/** The part of vector that is orthogonal to the unit vector. */
export function across(vector: Vector, direction: Vector): number[] {
  return plus(vector, direction, -dot(vector, direction));
}

/** A unit vector orthogonal to the given one, as near to a coordinate axis as can be. */
export function perpendicular(direction: Vector): number[] {
  const sizes = direction.map(Math.abs);
  return unit(across(axis(sizes.indexOf(Math.min(...sizes)), direction.length), direction));
}
