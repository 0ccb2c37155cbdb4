// Browsers misplace huge shapes, so each outline is cut to the screen first.
import { range } from "d3-array";
import { corners, cut, cutToBox, grow, middle, type Point, type Rect, type Vector } from "./geometry";
import type { Outline } from "./scene";
import { circlePath, linePath, ringPath } from "./surface";
import type { Viewport } from "./viewport";

export function outlinePath(outline: Outline, viewport: Viewport): string {
  const [screen, [dx, dy]] = [grow(viewport.area, 8), viewport.step];
  if (outline.center) return visibleDisc(viewport.toPixel(outline.center), outline.radius / dx, screen);
  const view = viewport.rectToData(screen);
  let ring: Vector[] = outline.corners
    ? cutToBox(outline.corners, [view.x0, view.y0], [view.x1, view.y1])
    : corners(view);
  // A hundredth of a pixel keeps a slab of no width from vanishing.
  for (const [a, b, limit] of outline.planes ?? [])
    ring = cut(ring, [a, b], limit + Math.hypot(a * dx, b * dy) / 100);
  return (outline.corners?.length === 2 ? linePath : ringPath)(ring.map((point) => viewport.toPixel(point)));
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
