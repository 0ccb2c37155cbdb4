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

/** Returns a + factor·b. */
export function plus(a: Vector, b: Vector, factor = 1): number[] {
  return a.map((value, i) => value + factor * b[i]);
}

export function clamp(value: number, low: number, high: number): number {
  return Math.min(Math.max(value, low), high);
}

export function rectOf({ lo, hi }: { lo: Vector; hi: Vector }): Rect {
  return { x0: lo[0], y0: lo[1], x1: hi[0], y1: hi[1] };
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
    const along = (sign: number) => lo.map((_, j) => (j === i ? sign : 0));
    return cut(cut(rest, along(1), hi[i]), along(-1), -low);
  }, polygon);
}
