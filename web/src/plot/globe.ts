// A scene on the sphere. Its places are longitude and latitude.
import { geoCentroid, geoCircle, geoDistance, geoGraticule10, geoOrthographic, geoPath } from "d3-geo";
import { loadBorders, paintBorders } from "./borders";
import type { Chart, Stage } from "./chart";
import { densityImage } from "./density";
import { clamp, contains, middle, type Point, type Rect, rectOf, type Vector } from "./geometry";
import { cellTip, markTips, paintMarks, paintSample, sampleTip } from "./marks";
import type { Outline } from "./scene";
import { type Surface, toCanvas } from "./surface";
import { styleOf } from "./theme";

const DEGREES = 180 / Math.PI;
const SPHERE = { type: "Sphere" } as const;

function cap({ center, radius }: Outline) {
  return radius >= 180
    ? SPHERE
    : geoCircle()
        .center(center as Point)
        .radius(radius)
        .precision(0.5)();
}

/** Looks up the colour of a place in the cells' density map. */
function densityAtlas({ scene: { cells, lo, hi }, theme }: Stage): (place: Point) => number {
  const [width, height] = [1024, 512];
  const step = Math.max((hi[0] - lo[0]) / (width - 8), (hi[1] - lo[1]) / (height - 8), 1e-6);
  const pixel = (place: Vector) => place.map((value, i) => (value - lo[i]) / step + 4);
  const masses = cells.map((cell) => ({
    ...rectOf({ lo: pixel(cell.lo), hi: pixel(cell.hi) }),
    count: cell.count,
  }));
  const pixels = new Uint32Array(densityImage(masses, [0, 0], width, height, theme.density).data.buffer);
  const read = ([x, y]: Vector) =>
    x >= 0 && x < width && y >= 0 && y < height ? pixels[(y | 0) * width + (x | 0)] : 0;
  return ([longitude, latitude]) =>
    read(pixel([longitude, latitude])) || read(pixel([longitude + 360, latitude]));
}

export function globeChart(stage: Stage): Chart {
  const { scene, theme, camera } = stage;
  const projection = geoOrthographic();
  const colorAt = densityAtlas(stage);
  const marked = scene.layers.flatMap(({ marks = [] }) => marks.map(({ at }) => at));
  const centroid = geoCentroid({ type: "MultiPoint", coordinates: [...scene.sample, ...marked] as Point[] });
  const facing = (): Point => camera.turn ?? [centroid[0] || 0, centroid[1] || 0];
  let area: Rect;

  function place([longitude, latitude]: Vector): Point | undefined {
    const at =
      geoDistance([longitude, latitude], facing()) < Math.PI / 2 && projection([longitude, latitude]);
    return at && contains(area, at) ? at : undefined;
  }

  function placeAt(at: Point): Point | undefined {
    const [x, y] = projection.translate();
    return Math.hypot(at[0] - x, at[1] - y) < projection.scale()
      ? (projection.invert?.(at) ?? undefined)
      : undefined;
  }

  function paintCells(surface: Surface): void {
    const grain = 2;
    const [width, height] = [area.x1 - area.x0, area.y1 - area.y0].map((side) =>
      Math.max(Math.ceil(side / grain), 1),
    );
    const image = new ImageData(width, height);
    const pixels = new Uint32Array(image.data.buffer);
    for (let i = 0; i < pixels.length; i++) {
      const under = placeAt([
        area.x0 + ((i % width) + 0.5) * grain,
        area.y0 + (Math.floor(i / width) + 0.5) * grain,
      ]);
      if (under) pixels[i] = colorAt(under);
    }
    surface.image(toCanvas(image), { ...area, x1: area.x0 + width * grain, y1: area.y0 + height * grain });
  }

  return {
    ready: loadBorders(scene),
    paint(surface, frame) {
      area = frame;
      const [longitude, latitude] = facing();
      const radius = (Math.min(area.x1 - area.x0, area.y1 - area.y0) / 2 - 8) * (camera.zoom ?? 1);
      projection.rotate([-longitude, -latitude]).translate(middle(area)).scale(radius);
      projection.clipExtent([
        [area.x0 - 8, area.y0 - 8],
        [area.x1 + 8, area.y1 + 8],
      ]);
      const path = geoPath(projection);
      surface.clip(area, () => {
        surface.path(path(SPHERE) ?? "", { fill: theme.muted, fillOpacity: 0.05, stroke: theme.muted });
        surface.path(path(geoGraticule10()) ?? "", { stroke: theme.border, strokeOpacity: 0.7, width: 0.75 });
        if (scene.cells.length > 0) paintCells(surface);
        paintBorders(
          surface,
          theme,
          DEGREES / radius,
          (lines) => path({ type: "MultiLineString", coordinates: lines.map(({ points }) => points) }) ?? "",
        );
        paintSample(surface, scene, place, theme);
        for (const { outlines = [], pen } of scene.layers)
          for (const outline of outlines) surface.path(path(cap(outline)) ?? "", styleOf(pen, theme));
        paintMarks(surface, scene, place, theme);
      });
    },
    stops: () => markTips(scene, place),
    probe(at) {
      const under = placeAt(at);
      const cell = under && scene.cells.findIndex((cell) => contains(rectOf(cell), under));
      return sampleTip(stage, place, at) ?? cellTip(stage, cell, at);
    },
    move(factor, [dx, dy]) {
      const [longitude, latitude] = facing();
      const degreesPerPixel = DEGREES / projection.scale();
      if (factor !== 1) camera.zoom = clamp((camera.zoom ?? 1) * factor, 0.5, 1e5);
      else camera.turn = [longitude - dx * degreesPerPixel, clamp(latitude + dy * degreesPerPixel, -90, 90)];
    },
  };
}
