// A scene's marks and sample, and their tooltips: the same in every space.
import { least } from "d3-array";
import { counted } from "../components/format";
import type { Stage, Tip } from "./chart";
import type { Point, Vector } from "./geometry";
import type { Layer, Scene } from "./scene";
import { linePath, type Surface, textWidth } from "./surface";
import { styleOf, type Theme } from "./theme";

/** Where a place of the scene is on the screen, unless it is out of sight. */
export type Placer = (point: Vector) => Point | undefined;

/** Over cells, one dot to a square of this many pixels is enough: more would black the density out. */
const SAMPLE_SPACING = 4;
const REACH = 9;
/** Marks this close hide each other. */
const PILE_REACH = 4;
const MOST_COLUMNS = 8;

export function paintSample(surface: Surface, { sample, cells }: Scene, place: Placer, theme: Theme): void {
  const points = sample.map(place).filter((at) => at !== undefined);
  const [radius, opacity] = points.length < 400 ? [2.25, 0.65] : [1.25, 0.45];
  if (cells.length === 0) surface.dots(points, radius, theme.text, opacity);
  else {
    const square = (at: Point) => at.map((value) => Math.floor(value / SAMPLE_SPACING)).join();
    const spaced = new Map(points.map((at) => [square(at), at]));
    surface.dots([...spaced.values()], 0.85 * radius, theme.text, 0.75 * opacity);
  }
}

export function paintGlyph(surface: Surface, { glyph = [] }: Layer, at: Point, theme: Theme): void {
  for (const { path, pen } of glyph) surface.path(linePath([at]) + path, styleOf(pen, theme));
}

/** A layer's text is left out unless each line fits in the room. */
export function paintMarks(
  surface: Surface,
  scene: Scene,
  place: Placer,
  theme: Theme,
  room = Infinity,
): void {
  for (const layer of scene.layers) {
    const { marks = [], glyph } = layer;
    const fits = marks.every(({ text = [] }) => text.every((line) => textWidth(line, theme.font) + 6 < room));
    const piles: { at: Point; count: number }[] = [];
    for (const { at, text = [] } of marks) {
      const pixel = place(at);
      if (!pixel) continue;
      const pile = layer.stacked && nearest(piles, pixel, PILE_REACH);
      if (pile) pile.count++;
      else if (layer.stacked) piles.push({ at: pixel, count: 1 });
      paintGlyph(surface, layer, pixel, theme);
      for (const [i, line] of fits ? text.entries() : []) {
        const y = pixel[1] - 15 * (text.length - i - (glyph ? 0 : 1));
        surface.text(line, [pixel[0], y], { color: theme.text, align: "middle", halo: theme.surface });
      }
    }
    for (const { at, count } of piles.filter((pile) => pile.count > 1))
      surface.text(`×${count}`, [at[0] + 7, at[1] - 8], { color: theme.text, halo: theme.surface });
  }
}

export function markTips({ layers }: Scene, place: Placer): Tip[] {
  return layers.toReversed().flatMap(({ marks = [] }) =>
    marks.flatMap(({ at, title, rows = [] }) => {
      const pixel = place(at);
      return title && pixel ? [{ at: pixel, title, rows }] : [];
    }),
  );
}

export function nearest<T extends { at: Point }>(marks: T[], [x, y]: Point, reach = REACH): T | undefined {
  const gap = ({ at }: T) => Math.hypot(at[0] - x, at[1] - y);
  const best = least(marks, gap);
  return best && gap(best) <= reach ? best : undefined;
}

function byColumn(columns: readonly string[], value: (column: number) => unknown): Tip["rows"] {
  const rows = columns.slice(0, MOST_COLUMNS).map((name, i): [string, string] => [name, String(value(i))]);
  const more = columns.length - MOST_COLUMNS;
  return more > 0 ? [...rows, [`and ${counted(more, "more column")}`, ""]] : rows;
}

export function sampleTip({ scene, subject }: Stage, place: Placer, pointer: Point): Tip | undefined {
  const { columns, sample = [] } = subject;
  const placed = scene.sample.flatMap((point, row) => {
    const at = place(point);
    return at ? [{ at, start: row * columns.length }] : [];
  });
  const found = nearest(placed, pointer, scene.cells.length > 0 ? 3 : REACH);
  return (
    found && {
      at: found.at,
      title: "Row of the sample",
      rows: byColumn(columns, (i) => sample[found.start + i]),
    }
  );
}

export function cellTip({ subject, scene }: Stage, index: number | undefined, at: Point): Tip | undefined {
  const image = scene.cells[index ?? -1];
  const ofMap = image?.number === undefined;
  const cell = ofMap ? image : subject.result?.cells?.[image.number ?? -1];
  if (!cell) return undefined;
  const range = (i: number) => (cell.lo[i] === cell.hi[i] ? cell.lo[i] : `${cell.lo[i]} to ${cell.hi[i]}`);
  return {
    at,
    title: `Proven cell: ${counted(cell.count, "point")}`,
    rows: byColumn(ofMap ? scene.axes.map(({ label }) => label) : subject.columns, range),
  };
}
