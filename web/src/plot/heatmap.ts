import { whole } from "../components/format";
import type { Stage, Tip } from "./chart";
import { shader } from "./density";
import type { Point, Rect } from "./geometry";
import type { Entries } from "./scene";
import { type Surface, toCanvas } from "./surface";

/** Values that share a pixel show as the one farthest from zero, so that a sparse matrix does not fade away. */
export function paintHeat(surface: Surface, { scene: { heat }, theme }: Stage, over: Rect): void {
  if (!heat) return;
  const { width, shares, ramp } = heat;
  const [height, zero] = [shares.length / width, ramp === "signed" ? 0.5 : 0];
  const [across, down] = [Math.min(width, over.x1 - over.x0), Math.min(height, over.y1 - over.y0)];
  const image = new ImageData(Math.max(across, 1), Math.max(down, 1));
  const peaks = new Float64Array(image.width * image.height);
  for (let i = 0; i < shares.length; i++) {
    const row = Math.floor((Math.floor(i / width) * image.height) / height);
    const pixel = row * image.width + Math.floor(((i % width) * image.width) / width);
    if (Math.abs(shares[i] - zero) > Math.abs(peaks[pixel])) peaks[pixel] = shares[i] - zero;
  }
  const shade = shader(image, theme[ramp]);
  for (let i = 0; i < peaks.length; i++) shade(i, zero + peaks[i]);
  surface.image(toCanvas(image), over);
}

export function entryTip(
  { rows, columns, width, shift, peaks }: Entries,
  [x, y]: Point,
  at: Point,
): Tip | undefined {
  const [row, column] = [Math.round(-y), Math.round(x)];
  if (row < 1 || row > rows || column < 1 || column > columns) return undefined;
  const value = peaks[((row - 1) >> shift) * width + Math.floor(((column - 1) * width) / columns)];
  const which = shift > 0 || width < columns ? "The largest entry near row" : "Row";
  return { at, title: `${which} ${whole(row)}, column ${whole(column)}`, rows: [["value", String(value)]] };
}
