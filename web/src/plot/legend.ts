import type { Chart, Stage } from "./chart";
import type { Rect } from "./geometry";
import { paintGlyph } from "./marks";
import type { Scene } from "./scene";
import { rectPath, type Surface, segmentPath, shorten, textWidth } from "./surface";

const LINE = 19;
const PADDING = 6;
const [SHADES, SHADE_WIDTH] = [7, 6];

function wrap(text: string, width: number, font: string): string[] {
  const lines: string[] = [];
  for (const word of text.split(" ")) {
    const longer = `${lines.at(-1)} ${word}`;
    if (lines.length > 0 && textWidth(longer, font) <= width) lines[lines.length - 1] = longer;
    else lines.push(word);
  }
  return lines;
}

/** Paints the whole picture: the background, the chart, and below it the legend and the caption. */
export function paintWithLegend(
  surface: Surface,
  chart: Chart,
  { scene, theme }: Stage,
  width: number,
  height: number,
): void {
  const frame: Rect = { x0: PADDING, y0: PADDING, x1: width - PADDING, y1: height - PADDING };
  const left = frame.x0 + 4;
  const room = frame.x1 - left;
  let [x, line] = [0, 0];
  const placed = scene.layers
    .filter((item) => item.label)
    .map((item) => {
      const keyWidth = item.ramp ? SHADES * SHADE_WIDTH : 16;
      const label = shorten(item.label ?? "", room - keyWidth - 6, theme.font);
      const itemWidth = keyWidth + 6 + textWidth(label, theme.font);
      if (x > 0 && x + itemWidth > room) [x, line] = [0, line + 1];
      const start = left + x;
      x += itemWidth + 18;
      return { item, label, keyWidth, start, line };
    });
  const keyLines = placed.length > 0 ? line + 1 : 0;
  const notes = scene.caption ? wrap(scene.caption, room, theme.font) : [];
  const top = frame.y1 - (keyLines + notes.length) * LINE;
  const lineY = (index: number) => top + (index + 0.5) * LINE;

  surface.path(rectPath({ x0: 0, y0: 0, x1: width, y1: height }), { fill: theme.surface });
  chart.paint(surface, { ...frame, y1: Math.max(top - 6, frame.y0 + 80) });
  for (const { item, label, keyWidth, start, line } of placed) {
    paintGlyph(surface, item, [start + keyWidth / 2, lineY(line)], theme);
    for (let i = 0; item.ramp && i < SHADES; i++) {
      const [x0, y0] = [start + i * SHADE_WIDTH, lineY(line) - 5];
      surface.path(rectPath({ x0, y0, x1: x0 + SHADE_WIDTH, y1: y0 + 10 }), {
        fill: theme[item.ramp](i / (SHADES - 1)),
      });
    }
    surface.text(label, [start + keyWidth + 6, lineY(line)], { color: theme.text });
  }
  for (const [i, note] of notes.entries())
    surface.text(note, [left, lineY(keyLines + i)], { color: theme.muted });
}

/** What a saved picture has below the legend. */
export function stampOf({ subject: { stamp = [] }, theme }: Stage, width: number) {
  const left = PADDING + 4;
  const lines = stamp.flatMap((text, paragraph) =>
    wrap(text, width - 2 * left, theme.font).map((line) => ({
      line,
      color: paragraph ? theme.muted : theme.text,
    })),
  );
  const height = lines.length && lines.length * LINE + 2 * PADDING;
  function paint(surface: Surface, top: number): void {
    if (height === 0) return;
    surface.path(rectPath({ x0: 0, y0: top - 1, x1: width, y1: top + height }), { fill: theme.surface });
    surface.path(segmentPath(left, top, width - left, top), { stroke: theme.border });
    for (const [i, { line, color }] of lines.entries())
      surface.text(line, [left, top + PADDING + (i + 0.5) * LINE], { color });
  }
  return { height, paint };
}

/** The picture in words, for a screen reader and for the SVG's title. */
export function describe({ title, layers, caption = "" }: Scene): string {
  return `${[title, ...layers.flatMap(({ label }) => label ?? [])].join(". ")}. ${caption}`.trim();
}
