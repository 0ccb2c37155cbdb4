import type { Camera } from "./chart";
import { middle, type Point, type Rect, type Vector } from "./geometry";
import type { Scene } from "./scene";

const MARGIN = 1.1;
const LARGEST_REACH = 8e307;

/** Maps data to pixels. It works from a centre and half-sizes, which cannot overflow. */
export class Viewport {
  area: Rect = { x0: 0, y0: 0, x1: 1, y1: 1 };
  private center: Point = [0, 0];
  /** Data units in a pixel, along each axis. */
  step: Point = [1, 1];

  constructor(
    private readonly extent: Rect,
    private readonly freedom: Scene["scale"],
    private readonly camera: Camera,
  ) {}

  fit(area: Rect): void {
    const { freedom } = this;
    const window = this.camera.window ?? this.extent;
    const halves = [window.x1 / 2 - window.x0 / 2, window.y1 / 2 - window.y0 / 2];
    const pixels = [Math.max(area.x1 - area.x0, 1) / 2, Math.max(area.y1 - area.y0, 1) / 2];
    this.area = area;
    this.center = middle(window);
    const [x, y] = halves.map((half, i) => {
      const padded = this.camera.window || freedom === "yx"[i] ? half : half * MARGIN;
      const isFlat = padded === 0 && (freedom !== "equal" || halves[1 - i] === 0);
      const reach = isFlat ? Math.abs(this.center[i]) / 10 || 1 : padded;
      return Math.max(Math.min(reach, LARGEST_REACH) / pixels[i], finestStep(this.center[i]));
    });
    this.step = freedom === "equal" ? [Math.max(x, y), Math.max(x, y)] : [x, y];
  }

  toPixel([x, y]: Vector): Point {
    const [left, top] = middle(this.area);
    return [left + (x - this.center[0]) / this.step[0], top - (y - this.center[1]) / this.step[1]];
  }

  toData([x, y]: Point): Point {
    const [left, top] = middle(this.area);
    return [this.center[0] + (x - left) * this.step[0], this.center[1] - (y - top) * this.step[1]];
  }

  rectToPixels(rect: Rect): Rect {
    const [x0, y0] = this.toPixel([rect.x0, rect.y1]);
    const [x1, y1] = this.toPixel([rect.x1, rect.y0]);
    return { x0, y0, x1, y1 };
  }

  rectToData(rect: Rect): Rect {
    const [x0, y0] = this.toData([rect.x0, rect.y1]);
    const [x1, y1] = this.toData([rect.x1, rect.y0]);
    return { x0, y0, x1, y1 };
  }

  get window(): Rect {
    return this.rectToData(this.area);
  }

  move(factor: number, [dx, dy]: Point): void {
    if (factor > 1 && this.step.some((step, i) => step / factor < finestStep(this.center[i]))) return;
    const { x0, y0, x1, y1 } = this.area;
    const backX = (x: number) => (this.freedom === "y" ? x : (x - dx) / factor);
    const backY = (y: number) => (this.freedom === "x" ? y : (y - dy) / factor);
    const next = this.rectToData({ x0: backX(x0), y0: backY(y0), x1: backX(x1), y1: backY(y1) });
    if (!Number.isFinite(next.x1 - next.x0 + (next.y1 - next.y0))) return;
    this.camera.window = next;
    this.fit(this.area);
  }
}

/** Below this, neighbouring pixels would be the same float. */
function finestStep(center: number): number {
  return Math.max(Math.abs(center) * Number.EPSILON, 1e-305);
}
