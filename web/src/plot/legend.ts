import type { Chart, LegendItem } from "./chart";
import type { Rect } from "./geometry";
import { rectPath, type Style, type Surface, shorten, textWidth } from "./surface";
import type { Ramp, Theme } from "./theme";

const LINE = 19;
const KEY_WIDTH = 16;
const PADDING = 6;

export function areaKey(label: string, style: Style): LegendItem {
  const dash = style.dash && [3, 2.5];
  return {
    label,
    key: (surface, [x, y]) =>
      surface.path(rectPath({ x0: x - 7, y0: y - 5, x1: x + 7, y1: y + 5 }), { ...style, dash }),
  };
}

export function rampKey(label: string, ramp: Ramp): LegendItem {
  const [steps, width] = [7, 6];
  return {
    label,
    keyWidth: steps * width,
    key(surface, [x, y]) {
      for (let i = 0; i < steps; i++) {
        const x0 = x + (i - steps / 2) * width;
        surface.path(rectPath({ x0, y0: y - 5, x1: x0 + width, y1: y + 5 }), { fill: ramp(i / (steps - 1)) });
      }
    },
  };
}

function wrap(text: string, width: number, font: string): string[] {
  const lines: string[] = [];
  for (const word of text.split(" ")) {
    const longer = `${lines.at(-1)} ${word}`;
    if (lines.length > 0 && textWidth(longer, font) <= width) lines[lines.length - 1] = longer;
    else lines.push(word);
  }
  return lines;
}

/** Paints the whole picture: the background, the chart, and below it the legend and the note. */
export function paintWithLegend(
  surface: Surface,
  chart: Chart,
  width: number,
  height: number,
  theme: Theme,
): void {
  const frame: Rect = { x0: PADDING, y0: PADDING, x1: width - PADDING, y1: height - PADDING };
  const left = frame.x0 + 4;
  const room = frame.x1 - left;
  let [x, line] = [0, 0];
  const placed = chart.legend.map((item) => {
    const keyWidth = item.keyWidth ?? KEY_WIDTH;
    const label = shorten(item.label, room - keyWidth - 6, theme.font);
    const itemWidth = keyWidth + 6 + textWidth(label, theme.font);
    if (x > 0 && x + itemWidth > room) [x, line] = [0, line + 1];
    const start = left + x;
    x += itemWidth + 18;
    return { item, label, keyWidth, start, line };
  });
  const keyLines = placed.length > 0 ? line + 1 : 0;
  const notes = chart.note ? wrap(chart.note, room, theme.font) : [];
  const top = frame.y1 - (keyLines + notes.length) * LINE;
  const lineY = (index: number) => top + (index + 0.5) * LINE;

  surface.path(rectPath({ x0: 0, y0: 0, x1: width, y1: height }), { fill: theme.surface });
  chart.paint(surface, { ...frame, y1: Math.max(top - 6, frame.y0 + 80) });
  for (const { item, label, keyWidth, start, line } of placed) {
    item.key(surface, [start + keyWidth / 2, lineY(line)]);
    surface.text(label, [start + keyWidth + 6, lineY(line)], { color: theme.text });
  }
  for (const [i, note] of notes.entries())
    surface.text(note, [left, lineY(keyLines + i)], { color: theme.muted });
}

/** The picture in words, for a screen reader and for the SVG's title. */
export function describe(chart: Chart): string {
  const sentences = [chart.title, ...chart.legend.map((item) => item.label)].map((text) => `${text}.`);
  return [...sentences, chart.note ?? ""].join(" ").trim();
}
