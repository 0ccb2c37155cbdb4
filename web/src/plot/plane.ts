import { least } from "d3-array";
import { paintAxes } from "./axes";
import type { Chart, Stage } from "./chart";
import { densityImage, type Mass } from "./density";
import { balls, type Figure, knownPoints } from "./figure";
import { contains, enclose, grow, middle, type Point, pointRect, type Rect, type Vector } from "./geometry";
import type { Lens } from "./lens";
import { axisEnds, cellTip, figureLegend, markTips, paintMarks, paintSample, sampleTip } from "./marks";
import { bandExtent, type Outline, outlineExtent, outlinePath } from "./outline";
import { rectPath, type Surface, toCanvas } from "./surface";
import { standingStyle } from "./theme";
import { Viewport } from "./viewport";

/** A shape this many times the data's size would leave the data too small to see. */
const LARGEST_SHAPE = 12;
const SMALLEST_FRAMED_CELL = 12;

function size({ x0, y0, x1, y1 }: Rect): number {
  return Math.max(x1 / 2 - x0 / 2, y1 / 2 - y0 / 2);
}

function extentOf(figure: Figure, lens: Lens, boxes: Rect[], outlines: Outline[]): Rect {
  const rects = (points: Vector[]) => points.map((point) => pointRect(lens.point(point)));
  const known = rects([...knownPoints(figure), ...axisEnds(figure)]);
  const data = enclose([...known, ...boxes]) ?? enclose(rects(balls(figure).map((ball) => ball.center)));
  const shapes = outlines
    .map((outline) => outlineExtent(outline) ?? bandExtent(outline, data ? middle(data) : [0, 0]))
    .filter((rect) => rect !== undefined);
  const fits = (rect: Rect) =>
    !data ||
    size(data) === 0 ||
    lens.freedom === "free" ||
    size(enclose([data, rect]) ?? data) <= LARGEST_SHAPE * size(data);
  const extent = enclose([...(data ? [data] : []), ...shapes.filter(fits)]) ?? grow(pointRect([0, 0]), 1);
  return lens.freedom === "x" ? { ...extent, y0: 0, y1: 1 } : extent;
}

/** The figure seen through a lens, with pan and zoom. */
export function planeChart(figure: Figure, lens: Lens, { theme, camera }: Stage): Chart {
  const boxes = figure.cells.map((cell) => lens.box(cell.lo, cell.hi));
  const outlines = lens.outlines(figure.shapes);
  const viewport = new Viewport(extentOf(figure, lens, boxes, outlines), lens.freedom, camera);
  const scattered = new Map(figure.sample.map((row) => [row, (lens.scatter ?? lens.point)(row)]));
  const cellsAreDisjoint = figure.columns.length <= 2;

  const within = (margin: number) => (point: Vector) => {
    const at = viewport.toPixel(scattered.get(point) ?? lens.point(point));
    return contains(grow(viewport.area, margin), at) ? at : undefined;
  };

  function paintCells(surface: Surface): void {
    const { area } = viewport;
    const [width, height] = [Math.ceil(area.x1 - area.x0), Math.ceil(area.y1 - area.y0)];
    if (boxes.length === 0 || width < 1 || height < 1) return;
    const onScreen = boxes.map((box) => viewport.rectToPixels(box));
    const masses = onScreen.map(({ x0, y0, x1, y1 }, i): Mass => {
      return {
        x0: x0 - area.x0,
        y0: y0 - area.y0,
        x1: x1 - area.x0,
        y1: y1 - area.y0,
        count: figure.cells[i].count,
      };
    });
    const image = toCanvas(densityImage(masses, width, height, theme.density));
    surface.image(image, { ...area, x1: area.x0 + width, y1: area.y0 + height });
    if (!cellsAreDisjoint) return;
    const near = grow(area, 4 * (width + height));
    const framed = onScreen.filter(
      ({ x0, y0, x1, y1 }) =>
        Math.min(x1 - x0, y1 - y0) >= SMALLEST_FRAMED_CELL &&
        contains(near, [x0, y0]) &&
        contains(near, [x1, y1]),
    );
    surface.path(framed.map(rectPath).join(""), { stroke: theme.surface, strokeOpacity: 0.5, width: 0.75 });
  }

  function cellAt(at: Point) {
    const under = boxes.flatMap((box, i) => (contains(grow(viewport.rectToPixels(box), 1.5), at) ? [i] : []));
    const smallest = least(under, (i) => size(boxes[i]));
    return smallest === undefined ? undefined : cellTip(figure, figure.cells[smallest], at);
  }

  return {
    title: lens.y === undefined ? `Plot of ${lens.x}` : `Plot of ${lens.y} against ${lens.x}`,
    legend: figureLegend(figure, theme, outlines.length > 0),
    note: lens.note,
    board: lens.columns && { viewport, columns: lens.columns },
    paint(surface, frame) {
      const y = lens.y === undefined ? undefined : { label: lens.y, limit: lens.yLimit };
      paintAxes(surface, frame, viewport, theme, { label: lens.x }, y);
      surface.clip(viewport.area, () => {
        const style = standingStyle(figure.standing, theme);
        const paths = outlines.map((outline) => outlinePath(outline, viewport));
        for (const path of paths) surface.path(path, { ...style, stroke: undefined });
        paintCells(surface);
        paintSample(surface, figure, within(2), theme);
        surface.path(paths.join(""), { stroke: theme.surface, strokeOpacity: 0.6, width: 4 });
        for (const path of paths) surface.path(path, { ...style, fill: undefined });
        paintMarks(surface, figure, within(1e4), theme);
      });
    },
    stops: () => markTips(figure, within(0)),
    probe: (at) =>
      contains(viewport.area, at) ? (sampleTip(figure, within(0), at) ?? cellAt(at)) : undefined,
    move: (factor, shift) => viewport.move(factor, shift),
  };
}
