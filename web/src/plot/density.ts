import { rgb } from "d3-color";
import { clamp, type Point, type Rect } from "./geometry";
import type { Ramp } from "./theme";

export interface Mass extends Rect {
  count: number;
}

/** A cell that is a single point still has to be seen. */
const SMALLEST_PIXELS = 3;
/** The ramp spans at least this ratio, so that even data does not look patchy. */
const LEAST_CONTRAST = Math.log(30);
const SHADES = 256;

/** Returns a painter of pixel i in the colour at a share of the ramp. */
export function shader(image: ImageData, ramp: Ramp): (i: number, share: number) => void {
  const table = new Uint8ClampedArray(4 * SHADES);
  for (let shade = 0; shade < SHADES; shade++) {
    const { r, g, b } = rgb(ramp(shade / (SHADES - 1)));
    table.set([r, g, b, 255], 4 * shade);
  }
  const [colors, pixels] = [new Uint32Array(table.buffer), new Uint32Array(image.data.buffer)];
  return (i, share) => {
    pixels[i] = colors[Math.round(clamp(share, 0, 1) * (SHADES - 1))];
  };
}

/** Maps the logarithms of densities from low to high onto a ramp. */
export function densityShare(low: number, high: number): (logDensity: number) => number {
  const span = Math.max(high - low, LEAST_CONTRAST);
  const start = (low + high - span) / 2;
  return (logDensity) => (logDensity - start) / span;
}

function pixelSpan(from: number, to: number): [number, number] {
  if (to - from >= SMALLEST_PIXELS) return [Math.round(from), Math.round(to)];
  const start = Math.round((from + to - SMALLEST_PIXELS) / 2);
  return [start, start + SMALLEST_PIXELS];
}

/**
 * Spreads each count evenly over its rectangle, adds where they overlap, and colours the sum on a log
 * scale. Summed-area tables make that O(cells + pixels). Pixels away from any cell stay transparent.
 */
export function densityImage(
  masses: Mass[],
  origin: Point,
  width: number,
  height: number,
  ramp: Ramp,
): ImageData {
  const stride = width + 1;
  const density = new Float64Array(stride * (height + 1));
  const depth = new Int32Array(density.length);
  let least = Infinity;
  for (const mass of masses) {
    const [x0, x1] = pixelSpan(mass.x0 - origin[0], mass.x1 - origin[0]);
    const [y0, y1] = pixelSpan(mass.y0 - origin[1], mass.y1 - origin[1]);
    const each = mass.count / ((x1 - x0) * (y1 - y0));
    if (!(x1 > 0 && x0 < width && y1 > 0 && y0 < height && each > 0)) continue;
    least = Math.min(least, each);
    const [left, right] = [Math.max(x0, 0), Math.min(x1, width)];
    const [top, bottom] = [Math.max(y0, 0) * stride, Math.min(y1, height) * stride];
    for (const [i, sign] of [
      [top + left, 1],
      [top + right, -1],
      [bottom + left, -1],
      [bottom + right, 1],
    ]) {
      density[i] += sign * each;
      depth[i] += sign;
    }
  }

  let [low, high] = [Infinity, -Infinity];
  // Neighbouring pixels mostly share a cell, and so a logarithm.
  let [last, log] = [Number.NaN, 0];
  const logs = new Float32Array(width * height).fill(Number.NaN);
  for (let y = 0; y < height; y++) {
    let [rowDensity, rowDepth] = [0, 0];
    for (let x = 0, i = y * stride; x < width; x++, i++) {
      rowDensity += density[i];
      rowDepth += depth[i];
      density[i] = rowDensity + (y > 0 ? density[i - stride] : 0);
      depth[i] = rowDepth + (y > 0 ? depth[i - stride] : 0);
      if (depth[i] === 0) continue;
      if (Math.fround(density[i]) !== last) {
        last = Math.fround(density[i]);
        log = Math.log(Math.max(density[i], least));
        low = Math.min(low, log);
        high = Math.max(high, log);
      }
      logs[y * width + x] = log;
    }
  }

  const image = new ImageData(width, height);
  const [shade, share] = [shader(image, ramp), densityShare(low, high)];
  // Cells of whole numbers stop one short of each other. A seam of one pixel takes its neighbours' shade.
  for (let i = 0; i < logs.length; i++) {
    let value = logs[i];
    if (Number.isNaN(value) && i % width > 0 && i % width < width - 1)
      value = (logs[i - 1] + logs[i + 1]) / 2;
    // Reading past either end would slow the whole loop.
    if (Number.isNaN(value) && i > width && i + width + 1 < logs.length) {
      value = (logs[i - width] + logs[i + width]) / 2;
      if (Number.isNaN(value))
        value = (logs[i - width - 1] + logs[i - width + 1] + logs[i + width - 1] + logs[i + width + 1]) / 4;
    }
    if (!Number.isNaN(value)) shade(i, share(value));
  }
  return image;
}
