import { ticks } from "d3-array";
import { format } from "d3-format";
import { clamp, middle, type Rect } from "./geometry";
import type { Axis } from "./scene";
import { rectPath, type Surface, segmentPath, shorten, textWidth } from "./surface";
import type { Theme } from "./theme";
import type { Viewport } from "./viewport";

interface Tick {
  value: number;
  text: string;
}

const LABEL_ROOM = 22;

/** About count round values, and at least two if a few more tries give that: one tick shows no scale. */
export function roundValues(low: number, high: number, count: number): number[] {
  const values = ticks(low, high, count);
  return values.length >= 2 || count >= 5 ? values : roundValues(low, high, count + 1);
}

function ticksOf(axis: Axis, from: number, to: number, count: number): Tick[] {
  const { limit = Infinity, names, ordinals } = axis;
  if (names) {
    const every = Math.ceil((to - from) / count);
    return names
      .map((text, i) => ({ value: Math.sign(ordinals ?? 1) * (i + 1), text }))
      .filter(({ value }, i) => i % every === 0 && from <= value && value <= to);
  }
  const [low, high] = [clamp(from, -limit, limit), clamp(to, -limit, limit)];
  const values = roundValues(low, high, Math.max(count * ((high - low) / (to - from) || 1), 1));
  if (ordinals !== undefined) {
    return values
      .filter((value) => Number.isInteger(value) && value / ordinals > 0 && value / ordinals <= 1)
      .map((value) => ({ value, text: format(",d")(Math.abs(value)) }));
  }
  const size = Math.floor(Math.log10(Math.max(Math.abs(low), Math.abs(high))));
  const last = Math.floor(Math.log10(values[1] - values[0]) + 0.1);
  if (!Number.isFinite(size - last)) return [];
  const plain = size < 7 && size > -5;
  const text = format(plain ? `,.${clamp(-last, 0, 20)}f` : `.${clamp(size - last, 0, 16)}~e`);
  return values.map((value) => ({ value, text: value === 0 ? "0" : text(value) }));
}

function widest(all: Tick[], theme: Theme): number {
  return Math.max(0, ...all.map((tick) => textWidth(tick.text, theme.font)));
}

/** Fits the viewport into the frame, and paints the grid, ticks and labels. y may be absent. */
export function paintAxes(
  surface: Surface,
  frame: Rect,
  viewport: Viewport,
  theme: Theme,
  x: Axis,
  y?: Axis,
): void {
  const fitBeside = (room: number): Tick[] => {
    const x0 = frame.x0 + (y ? LABEL_ROOM + room : 8);
    viewport.fit({ x0, y0: frame.y0 + 4, x1: frame.x1 - 8, y1: frame.y1 - LABEL_ROOM - 20 });
    const { area, window } = viewport;
    const count = Math.max((area.y1 - area.y0) / (y?.names ? 14 : 70), 2);
    return (y ? ticksOf(y, window.y0, window.y1, count) : []).map(({ value, text }) => ({
      value,
      text: y?.names ? shorten(text, (frame.x1 - frame.x0) / 4, theme.font) : text,
    }));
  };
  // The margin grows in large steps, so that panning does not shake the picture.
  const yTicks = fitBeside(Math.max(Math.ceil((widest(fitBeside(40), theme) + 8) / 20) * 20, 40));
  const { area, window } = viewport;
  const across = (spacing: number) =>
    ticksOf(x, window.x0, window.x1, Math.max((area.x1 - area.x0) / spacing, 1));
  const xTicks = across(Math.max(70, 1.6 * widest(across(70), theme)));

  let grid = "";
  for (const { value, text } of xTicks) {
    const [at] = viewport.toPixel([value, 0]);
    const half = textWidth(text, theme.font) / 2;
    if (!x.ordinals) grid += segmentPath(at, area.y0, at, area.y1);
    if (at - half < frame.x0 || at + half > frame.x1 + 4) continue;
    surface.text(text, [at, area.y1 + 13], { color: theme.muted, align: "middle" });
  }
  for (const { value, text } of yTicks) {
    const [, at] = viewport.toPixel([0, value]);
    if (!y?.ordinals) grid += segmentPath(area.x0, at, area.x1, at);
    surface.text(text, [area.x0 - 7, at], { color: theme.muted, align: "end" });
  }
  surface.path(grid, { stroke: theme.border, strokeOpacity: 0.45 });
  surface.path(rectPath(area), { stroke: theme.border });

  const [centerX, centerY] = middle(area);
  const lettering = { color: theme.text, align: "middle" } as const;
  surface.text(shorten(x.label, area.x1 - area.x0, theme.font), [centerX, frame.y1 - 9], lettering);
  if (y) {
    const label = shorten(y.label, area.y1 - area.y0, theme.font);
    surface.text(label, [frame.x0 + 9, centerY], { ...lettering, upright: true });
  }
}
