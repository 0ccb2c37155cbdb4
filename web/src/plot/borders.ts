// Coasts and borders under a map. They load when the first map is shown, and are no part of a proof.
import { pairs } from "d3-array";
import { whole } from "../components/format";
import type { Point, Rect } from "./geometry";
import type { Scene } from "./scene";
import { linePath, type Surface, segmentPath } from "./surface";
import type { Theme } from "./theme";
import type { Viewport } from "./viewport";

/** Degrees in a pixel. Closer than this, the lines would be visibly in the wrong place. */
const FINEST_STEP = 0.0008;
const KM_PER_DEGREE = 111.195;
const KINDS = { coasts: { strokeOpacity: 0.75, width: 0.8 }, borders: { strokeOpacity: 0.45, width: 0.7 } };

type Kind = keyof typeof KINDS;
type Line = Rect & { points: Point[] };

let world: Record<Kind, Point[][]> | undefined;
let loading: Promise<void> | undefined;
const thinned = new Map<string, Line[]>();

/** scripts/borders.mjs writes each line as steps in hundredths of a degree. */
function walk(steps: number[]): Point[] {
  let [x, y] = [0, 0];
  return Array.from({ length: steps.length / 2 }, (_, i) => {
    [x, y] = [x + steps[2 * i], y + steps[2 * i + 1]];
    return [x / 100, y / 100];
  });
}

/** Never rejects: a map without coasts is still true. */
export function loadBorders({ atlas }: Scene): Promise<void> | undefined {
  if (world || !atlas) return undefined;
  loading ??= atlas()
    .then((file) => {
      const { coasts, borders } = JSON.parse(new TextDecoder().decode(file));
      world = { coasts: coasts.map(walk), borders: borders.map(walk) };
    })
    .catch(() => {
      loading = undefined;
    });
  return loading;
}

function thin(line: Point[], gap: number): Line {
  const points = [line[0]];
  for (const point of line.slice(1, -1)) {
    const [x, y] = points[points.length - 1];
    if (Math.abs(point[0] - x) + Math.abs(point[1] - y) >= gap) points.push(point);
  }
  points.push(line[line.length - 1]);
  const [xs, ys] = [points.map(([x]) => x), points.map(([, y]) => y)];
  return { points, x0: Math.min(...xs), x1: Math.max(...xs), y0: Math.min(...ys), y1: Math.max(...ys) };
}

/** Paints each kind of line, with no more detail than a pixel of `step` degrees shows. */
export function paintBorders(
  surface: Surface,
  theme: Theme,
  step: number,
  trace: (lines: Line[]) => string,
): void {
  if (!world || step < FINEST_STEP) return;
  const gap = 2 ** Math.ceil(Math.log2(Math.min(1.5 * step, 4)));
  for (const kind of Object.keys(KINDS) as Kind[]) {
    const lines =
      thinned.get(kind + gap) ??
      world[kind].map((line) => thin(line, gap)).filter(({ x0, x1, y0, y1 }) => x1 - x0 + (y1 - y0) >= gap);
    thinned.set(kind + gap, lines);
    surface.path(trace(lines), { stroke: theme.muted, ...KINDS[kind] });
  }
}

/** The path of what a flat map has in sight. Longitudes may run to ±limit. */
export function flatTrace(viewport: Viewport, limit: number, lines: Line[]): string {
  const { x0, x1, y0, y1 } = viewport.window;
  let path = "";
  for (const turn of limit > 180 ? [-360, 0, 360] : [0]) {
    const seen = (box: Rect): boolean =>
      box.x1 + turn >= x0 && box.x0 + turn <= x1 && box.y1 >= y0 && box.y0 <= y1;
    const pixel = ([x, y]: Point): Point => viewport.toPixel([x + turn, y]);
    for (const line of lines.filter(seen)) {
      let run: Point[] = [];
      for (const [from, to] of pairs(line.points)) {
        const [[ax, ay], [bx, by]] = [from, to];
        if (
          seen({ x0: Math.min(ax, bx), x1: Math.max(ax, bx), y0: Math.min(ay, by), y1: Math.max(ay, by) })
        ) {
          if (run.length === 0) run.push(pixel(from));
          run.push(pixel(to));
        } else if (run.length > 0) {
          path += linePath(run);
          run = [];
        }
      }
      path += linePath(run);
    }
  }
  return path;
}

/** The bar stands upright, because only a degree of latitude has one length everywhere. */
export function paintScaleBar(surface: Surface, { area, step }: Viewport, theme: Theme): void {
  const most = 70 * step[1] * KM_PER_DEGREE;
  const power = 10 ** Math.floor(Math.log10(most));
  const km = power * ([5, 2].find((factor) => factor * power <= most) ?? 1);
  if (!(km >= 0.001 && km <= 10_000)) return;
  const [x, bottom] = [area.x0 + 12, area.y1 - 12];
  const top = bottom - km / KM_PER_DEGREE / step[1];
  const caps = [top, bottom].map((y) => segmentPath(x - 3, y, x + 3, y)).join("");
  surface.path(segmentPath(x, top, x, bottom) + caps, { stroke: theme.text });
  const text = km < 1 ? `${Math.round(1000 * km)} m` : `${whole(km)} km`;
  surface.text(text, [x + 7, (top + bottom) / 2], { color: theme.text, halo: theme.surface });
}
