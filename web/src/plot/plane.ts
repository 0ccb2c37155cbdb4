import { least } from "d3-array";
import { paintAxes } from "./axes";
import { flatTrace, loadBorders, paintBorders, paintScaleBar } from "./borders";
import type { Chart, Stage, Tip } from "./chart";
import { densityImage } from "./density";
import { contains, grow, middle, type Point, rectOf, type Vector } from "./geometry";
import { entryTip, paintHeat } from "./heatmap";
import { cellTip, markTips, nearest, paintMarks, paintSample, sampleTip } from "./marks";
import { outlinePath } from "./outline";
import { isSparse } from "./proven-map";
import { rectPath, type Surface, toCanvas } from "./surface";
import { styleOf } from "./theme";
import { Viewport } from "./viewport";

const SMALLEST_FRAMED_CELL = 12;

/** A scene with two axes, with pan and zoom. */
export function planeChart(stage: Stage): Chart {
  const { scene, subject, theme, camera } = stage;
  const viewport = new Viewport(rectOf(scene), scene.scale, camera);
  const cellsOnScreen = () =>
    scene.cells.map((cell) => ({ ...viewport.rectToPixels(rectOf(cell)), count: cell.count }));
  const { ordinals } = scene.axes[0];

  const within = (margin: number) => (point: Vector) => {
    const at = viewport.toPixel(point);
    return contains(grow(viewport.area, margin), at) ? at : undefined;
  };

  function paintCells(surface: Surface): void {
    const { area } = viewport;
    const [width, height] = [Math.ceil(area.x1 - area.x0), Math.ceil(area.y1 - area.y0)];
    if (scene.cells.length === 0 || width < 1 || height < 1) return;
    const masses = cellsOnScreen();
    if (scene.cells[0].number === undefined && isSparse(scene.cells)) {
      surface.dots(masses.map(middle), masses.length < 400 ? 3 : 2, theme.accent, 0.85);
      return;
    }
    const image = densityImage(masses, [area.x0, area.y0], width, height, theme.density);
    surface.image(toCanvas(image), { ...area, x1: area.x0 + width, y1: area.y0 + height });
    if (subject.columns.length > 2) return; // Their images overlap.
    const near = grow(area, 4 * (width + height));
    const framed = masses.filter(
      ({ x0, y0, x1, y1 }) =>
        Math.min(x1 - x0, y1 - y0) >= SMALLEST_FRAMED_CELL &&
        contains(near, [x0, y0]) &&
        contains(near, [x1, y1]),
    );
    surface.path(framed.map(rectPath).join(""), { stroke: theme.surface, strokeOpacity: 0.5, width: 0.75 });
  }

  function probe(at: Point): Tip | undefined {
    if (!contains(viewport.area, at)) return undefined;
    if (scene.heat) return subject.entries && entryTip(subject.entries, viewport.toData(at), at);
    if (ordinals) {
      const level = markTips(scene, within(1e4)).map((tip): Tip => ({ ...tip, at: [tip.at[0], at[1]] }));
      return nearest(level, at, 0.5 / viewport.step[0]);
    }
    const masses = cellsOnScreen();
    const under = [...masses.keys()].filter((i) => contains(grow(masses[i], 3), at));
    const smallest = least(under, (i) => masses[i].x1 - masses[i].x0 + (masses[i].y1 - masses[i].y0));
    return sampleTip(stage, within(0), at) ?? cellTip(stage, smallest, at);
  }

  return {
    ready: loadBorders(scene),
    board: scene.columns && { viewport, columns: scene.columns },
    paint(surface, frame) {
      paintAxes(
        surface,
        frame,
        viewport,
        theme,
        scene.axes[0],
        scene.axes[1].hidden ? undefined : scene.axes[1],
      );
      surface.clip(viewport.area, () => {
        const shapes = scene.layers.flatMap(({ outlines = [], pen }) =>
          outlines.map((outline) => ({ path: outlinePath(outline, viewport), style: styleOf(pen, theme) })),
        );
        paintHeat(surface, stage, viewport.rectToPixels(rectOf(scene)));
        for (const { path, style } of shapes) surface.path(path, { ...style, stroke: undefined });
        paintCells(surface);
        if (scene.map) {
          const limit = scene.axes[0].limit ?? 180;
          paintBorders(surface, theme, viewport.step[0], (lines) => flatTrace(viewport, limit, lines));
        }
        paintSample(surface, scene, within(2), theme);
        const halo = { stroke: theme.surface, strokeOpacity: 0.6, width: 4 };
        if (!ordinals) surface.path(shapes.map(({ path }) => path).join(""), halo);
        for (const { path, style } of shapes) surface.path(path, { ...style, fill: undefined });
        paintMarks(surface, scene, within(1e4), theme, ordinals && 1 / viewport.step[0]);
        if (scene.map) paintScaleBar(surface, viewport, theme);
      });
    },
    stops: () => (scene.heat ? [probe(middle(viewport.area)) ?? []].flat() : markTips(scene, within(0))),
    probe,
    move: (factor, shift) => viewport.move(factor, shift),
  };
}
