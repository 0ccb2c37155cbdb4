import { pointer, select } from "d3-selection";
import { type D3ZoomEvent, zoom, zoomIdentity } from "d3-zoom";
import type { Chart } from "./chart";
import type { Drawing } from "./drawing";
import type { Point } from "./geometry";
import { nearest } from "./marks";
import { type Actions, ZOOM_STEP } from "./toolbar";
import type { Tooltip } from "./tooltip";

export interface Controls extends Pick<Actions, "zoom" | "reset"> {
  /** Absent until it has been painted. */
  chart(): Chart | undefined;
  drawing(): Drawing | undefined;
  move(factor: number, shift: Point): void;
  repaint(): void;
  tooltip: Tooltip;
}

export const KEYS_HELP =
  "Arrow keys move the view, plus and minus zoom, and 0 fits it. N and P go to the next and previous marked point.";

const ARROWS: Record<string, Point> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};

export function listen(canvas: HTMLCanvasElement, controls: Controls): void {
  listenToZoom(canvas, controls);
  listenToPointer(canvas, controls);
  listenToKeys(canvas, controls);
}

function listenToZoom(canvas: HTMLCanvasElement, controls: Controls): void {
  let last = zoomIdentity;
  const behaviour = zoom<HTMLCanvasElement, unknown>()
    .filter((event: MouseEvent | TouchEvent) => {
      // Until the plot has the focus, the wheel and a single finger scroll the page.
      const engaged = canvas.matches(":focus");
      if (event.type === "wheel") return engaged || event.ctrlKey || event.metaKey;
      if (controls.drawing()) return false;
      return "touches" in event ? engaged || event.touches.length > 1 : event.button === 0;
    })
    .on("zoom", ({ transform }: D3ZoomEvent<HTMLCanvasElement, unknown>) => {
      const factor = transform.k / last.k;
      controls.move(factor, [transform.x - factor * last.x, transform.y - factor * last.y]);
      last = transform;
    })
    .on("end", () => {
      // The camera holds the position. Starting each gesture afresh keeps deep zooms accurate.
      last = zoomIdentity;
      select(canvas).property("__zoom", last);
    });
  select(canvas).call(behaviour).on("dblclick.zoom", null);
}

function listenToPointer(canvas: HTMLCanvasElement, controls: Controls): void {
  const on = (
    type: "pointerdown" | "pointermove" | "pointerup",
    draw: (drawing: Drawing, held: boolean) => void,
  ) =>
    canvas.addEventListener(type, (event) => {
      const [at, chart, drawing] = [pointer(event, canvas), controls.chart(), controls.drawing()];
      if (!chart || event.button > 0) return;
      if (type === "pointerdown" && (drawing || event.pointerType === "mouse"))
        canvas.focus({ preventScroll: true });
      if (drawing) {
        if (type === "pointerdown") canvas.setPointerCapture(event.pointerId);
        drawing.moveTo(at);
        draw(drawing, event.buttons > 0);
        controls.repaint();
      } else if (event.buttons === 0) {
        controls.tooltip.show(nearest(chart.stops(), at) ?? chart.probe?.(at));
      }
    });
  on("pointerdown", (drawing) => drawing.place());
  on("pointermove", (drawing, held) => held && drawing.drag());
  on("pointerup", (drawing) => drawing.release());
  canvas.addEventListener(
    "pointerleave",
    (event) => event.pointerType === "mouse" && controls.tooltip.show(undefined),
  );
  canvas.addEventListener("blur", () => controls.tooltip.show(undefined));
}

function listenToKeys(canvas: HTMLCanvasElement, controls: Controls): void {
  let stop = -1;

  function drawKey({ key, shiftKey }: KeyboardEvent, drawing: Drawing): boolean {
    const [x, y] = drawing.position;
    const stride = shiftKey ? 1 : 10;
    if (key in ARROWS) drawing.moveTo([x + stride * ARROWS[key][0], y + stride * ARROWS[key][1]]);
    else if (key === "Enter" || key === " ") drawing.place();
    else if (key === "Backspace") drawing.undo();
    else if (key === "Escape") drawing.clear();
    else return false;
    controls.repaint();
    return true;
  }

  function viewKey({ key }: KeyboardEvent, chart: Chart): boolean {
    if (key in ARROWS) controls.move(1, [-40 * ARROWS[key][0], -40 * ARROWS[key][1]]);
    else if (key === "+" || key === "=") controls.zoom(ZOOM_STEP);
    else if (key === "-") controls.zoom(1 / ZOOM_STEP);
    else if (key === "0") controls.reset();
    else if (key === "Escape") controls.tooltip.announce(undefined);
    else if (/^[np]$/i.test(key)) {
      const stops = chart.stops();
      const next = key.toLowerCase() === "n" ? stop + 1 : Math.max(stop, 0) + stops.length - 1;
      stop = stops.length > 0 ? next % stops.length : -1;
      controls.tooltip.announce(stops[stop]);
    } else return false;
    return true;
  }

  canvas.addEventListener("keydown", (event) => {
    const [chart, drawing] = [controls.chart(), controls.drawing()];
    if (!chart || event.ctrlKey || event.metaKey || event.altKey) return;
    if ((drawing && drawKey(event, drawing)) || viewKey(event, chart)) {
      event.preventDefault();
      event.stopPropagation();
    }
  });
}
