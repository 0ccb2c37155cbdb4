// Charts paint on a Surface, so that the screen, the PNG and the SVG are one picture.
import { corners, type Point, type Rect, type Vector } from "./geometry";
import type { Pen } from "./scene";

/** A pen whose colours are CSS colours. */
export type Style = Pen & { strokeOpacity?: number };

export interface Lettering {
  color: string;
  align?: "start" | "middle" | "end";
  /** Reads from bottom to top. */
  upright?: boolean;
  /** The colour of an outline that keeps the text legible over marks. */
  halo?: string;
}

export interface Surface {
  path(data: string, style: Style): void;
  dots(points: Point[], radius: number, color: string, opacity: number): void;
  /** Centres the text vertically on the point. */
  text(text: string, at: Point, lettering: Lettering): void;
  /** Stretches the source over the area without smoothing. */
  image(source: HTMLCanvasElement, area: Rect): void;
  clip(area: Rect, paint: () => void): void;
}

export const TEXT_SIZE = 12;

let ruler: OffscreenCanvasRenderingContext2D | null;

export function textWidth(text: string, font: string): number {
  ruler ??= new OffscreenCanvas(1, 1).getContext("2d");
  if (!ruler) return text.length * TEXT_SIZE * 0.6;
  ruler.font = `${TEXT_SIZE}px ${font}`;
  return ruler.measureText(text).width;
}

export function shorten(text: string, width: number, font: string): string {
  const full = textWidth(text, font);
  if (full <= width) return text;
  const letters = [...text];
  return `${letters.slice(0, Math.max(Math.floor((letters.length * width) / full) - 2, 1)).join("")}…`;
}

export function round(pixels: number): number {
  return Math.round(pixels * 100) / 100;
}

export function linePath(points: readonly Vector[]): string {
  return points.map(([x, y], i) => `${i === 0 ? "M" : "L"}${round(x)},${round(y)}`).join("");
}

export function ringPath(points: readonly Vector[]): string {
  return points.length > 0 ? `${linePath(points)}Z` : "";
}

export function rectPath(rect: Rect): string {
  return ringPath(corners(rect));
}

export function segmentPath(x0: number, y0: number, x1: number, y1: number): string {
  return `M${round(x0)},${round(y0)}L${round(x1)},${round(y1)}`;
}

export function circlePath([x, y]: Point, radius: number): string {
  const r = round(radius);
  return `M${round(x - r)},${round(y)}a${r},${r} 0 1 0 ${2 * r},0a${r},${r} 0 1 0 ${-2 * r},0Z`;
}

export function toCanvas(image: ImageData): HTMLCanvasElement {
  const canvas = Object.assign(document.createElement("canvas"), {
    width: image.width,
    height: image.height,
  });
  canvas.getContext("2d")?.putImageData(image, 0, 0);
  return canvas;
}

export class CanvasSurface implements Surface {
  constructor(
    private readonly context: CanvasRenderingContext2D,
    private readonly font: string,
  ) {
    context.lineJoin = "round";
    context.textBaseline = "middle";
    context.imageSmoothingEnabled = false;
  }

  path(data: string, style: Style): void {
    const { context } = this;
    const path = new Path2D(data);
    context.save();
    if (style.fill) {
      context.globalAlpha = style.fillOpacity ?? 1;
      context.fillStyle = style.fill;
      context.fill(path, "evenodd");
    }
    if (style.stroke) {
      context.globalAlpha = style.strokeOpacity ?? 1;
      context.strokeStyle = style.stroke;
      context.lineWidth = style.width ?? 1;
      context.setLineDash(style.dash ?? []);
      context.stroke(path);
    }
    context.restore();
  }

  dots(points: Point[], radius: number, color: string, opacity: number): void {
    const { context } = this;
    context.save();
    context.fillStyle = color;
    context.globalAlpha = opacity;
    for (const [x, y] of points) {
      context.beginPath();
      context.arc(x, y, radius, 0, 2 * Math.PI);
      context.fill();
    }
    context.restore();
  }

  text(text: string, [x, y]: Point, { color, align = "start", upright, halo }: Lettering): void {
    const { context } = this;
    context.save();
    context.translate(x, y);
    if (upright) context.rotate(-Math.PI / 2);
    context.font = `${TEXT_SIZE}px ${this.font}`;
    context.textAlign = align === "middle" ? "center" : align;
    if (halo) {
      context.strokeStyle = halo;
      context.lineWidth = 3;
      context.strokeText(text, 0, 0);
    }
    context.fillStyle = color;
    context.fillText(text, 0, 0);
    context.restore();
  }

  image(source: HTMLCanvasElement, { x0, y0, x1, y1 }: Rect): void {
    this.context.drawImage(source, x0, y0, x1 - x0, y1 - y0);
  }

  clip(area: Rect, paint: () => void): void {
    this.context.save();
    this.context.clip(new Path2D(rectPath(area)));
    paint();
    this.context.restore();
  }
}
