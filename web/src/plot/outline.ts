// A shape as it appears in a plane. Outlines are cut to the view first, since rasterisers lose
// their accuracy, and dashes their speed, on coordinates far off the screen.
import { range } from "d3-array";
import {
  corners,
  cut,
  cutToBox,
  enclose,
  grow,
  middle,
  type Point,
  pointRect,
  type Rect,
  type Vector,
} from "./geometry";
import { circlePath, ringPath } from "./surface";
import type { Viewport } from "./viewport";

export type Outline =
  | { kind: "circle"; center: Point; radius: number }
  | { kind: "band"; normal: Point; low: number; high: number }
  | { kind: "rect"; rect: Rect }
  | { kind: "rings"; rings: Vector[][] };

export function outlineExtent(outline: Outline): Rect | undefined {
  switch (outline.kind) {
    case "circle":
      return grow(pointRect(outline.center), outline.radius);
    case "rect":
      return outline.rect;
    case "rings":
      return enclose(outline.rings.flat().map(([x, y]) => pointRect([x, y])));
    case "band":
      return undefined;
  }
}

/** The extent that shows both edges of a band, across from the given place. */
export function bandExtent(outline: Outline, [x, y]: Point): Rect | undefined {
  if (outline.kind !== "band") return undefined;
  const [nx, ny] = outline.normal;
  const gaps = [outline.low, outline.high].map((limit) => limit - nx * x - ny * y);
  return enclose(gaps.map((gap) => pointRect([x + gap * nx, y + gap * ny])));
}

export function outlinePath(outline: Outline, viewport: Viewport): string {
  const screen = grow(viewport.area, 8);
  const view = viewport.rectToData(screen);
  const visible = (ring: Vector[]) =>
    ringPath(cutToBox(ring, [view.x0, view.y0], [view.x1, view.y1]).map((point) => viewport.toPixel(point)));
  switch (outline.kind) {
    case "circle":
      return visibleDisc(viewport.toPixel(outline.center), outline.radius / viewport.step[0], screen);
    case "band": {
      const { normal, low, high } = outline;
      const below = cut(corners(view), normal, high);
      return visible(cut(below, [-normal[0], -normal[1]], -low));
    }
    case "rect": {
      const { x0, y0, x1, y1 } = outline.rect;
      const part = {
        x0: Math.max(x0, view.x0),
        y0: Math.max(y0, view.y0),
        x1: Math.min(x1, view.x1),
        y1: Math.min(y1, view.y1),
      };
      return part.x0 <= part.x1 && part.y0 <= part.y1 ? visible(corners(part)) : "";
    }
    case "rings":
      return outline.rings.map(visible).join("");
  }
}

function visibleDisc(center: Point, radius: number, screen: Rect): string {
  const [x, y] = middle(screen);
  const reach = Math.hypot(screen.x1 - x, screen.y1 - y);
  const distance = Math.hypot(x - center[0], y - center[1]);
  if (!(distance - reach <= radius)) return "";
  if (distance + reach <= radius) return ringPath(corners(screen));
  if (radius < 4 * reach) return circlePath(center, radius);
  // Only a short arc is in sight: close it with the centre, which is not.
  const [heading, spread] = [Math.atan2(y - center[1], x - center[0]), Math.asin(reach / distance)];
  const arc = range(-32, 33).map((i) => {
    const angle = heading + (spread * i) / 32;
    return [center[0] + radius * Math.cos(angle), center[1] + radius * Math.sin(angle)];
  });
  return ringPath(cutToBox([center, ...arc], [screen.x0, screen.y0], [screen.x1, screen.y1]));
}
