// Haversine balls are caps of the sphere. The data's columns are latitude, longitude; d3-geo's are the reverse.
import { max, min, range } from "d3-array";
import {
  geoCentroid,
  geoCircle,
  geoDistance,
  geoEquirectangular,
  geoGraticule10,
  geoOrthographic,
  geoPath,
} from "d3-geo";
import type { Chart, Stage } from "./chart";
import { densityImage } from "./density";
import { type Ball, balls, type Figure, knownPoints } from "./figure";
import { clamp, contains, enclose, middle, type Point, type Rect, type Vector } from "./geometry";
import { columnsLens, type Lens } from "./lens";
import { cellTip, figureLegend, markTips, paintMarks, paintSample, sampleTip } from "./marks";
import type { Outline } from "./outline";
import { type Surface, toCanvas } from "./surface";
import { standingStyle } from "./theme";

const EARTH_RADIUS_KM = 6371.0088;
const DEGREES = 180 / Math.PI;
const SPHERE = { type: "Sphere" } as const;

function cap({ center: [latitude, longitude], radius }: Ball) {
  const angle = (radius / EARTH_RADIUS_KM) * DEGREES;
  return angle >= 180 ? SPHERE : geoCircle().center([longitude, latitude]).radius(angle).precision(0.5)();
}

/** The cap in degrees of longitude and latitude, cut at the antimeridian and closed around a pole. */
function flatRings(ball: Ball): Vector[][] {
  const rings: Vector[][] = [];
  const degrees = geoEquirectangular().scale(DEGREES).translate([0, 0]).reflectY(true).precision(0.02);
  geoPath(degrees, {
    beginPath() {},
    moveTo: (x, y) => rings.push([[x, y]]),
    lineTo: (x, y) => rings.at(-1)?.push([x, y]),
    arc() {},
    closePath() {},
  })(cap(ball));
  return rings;
}

export function mapLens(figure: Figure): Lens {
  // Longitudes may run from 0 to 360, so each cap is repeated on every turn that holds data.
  const longitudes = [
    ...knownPoints(figure).map((point) => point[1]),
    ...figure.cells.map(({ lo, hi }) => clamp(0, lo[1], hi[1])),
  ];
  const turn = (longitude = 0) =>
    clamp(Math.sign(longitude) * Math.ceil((Math.abs(longitude) - 180) / 360), -2, 2);
  const turns = range(turn(min(longitudes)), turn(max(longitudes)) + 1);
  const outlines = balls(figure).flatMap((ball) => {
    const rings = flatRings(ball);
    return turns.map(
      (n): Outline => ({ kind: "rings", rings: rings.map((ring) => ring.map(([x, y]) => [x + 360 * n, y])) }),
    );
  });
  const note = "Each ball is a circle on the globe, which this flat map stretches towards the poles.";
  return { ...columnsLens(figure, 1, 0), note, yLimit: 90, outlines: () => outlines };
}

/** Looks up the colour of a longitude and latitude in the cells' density map. */
function densityAtlas(figure: Figure, stage: Stage): (place: Point) => number {
  const [width, height] = [1024, 512];
  const boxes = figure.cells.map(({ lo, hi }): Rect => ({ x0: lo[1], y0: lo[0], x1: hi[1], y1: hi[0] }));
  const extent = enclose(boxes);
  if (!extent) return () => 0;
  const step = Math.max((extent.x1 - extent.x0) / (width - 8), (extent.y1 - extent.y0) / (height - 8), 1e-6);
  const column = (longitude: number) => (longitude - extent.x0) / step + 4;
  const row = (latitude: number) => (latitude - extent.y0) / step + 4;
  const masses = boxes.map(({ x0, y0, x1, y1 }, i) => {
    return { x0: column(x0), y0: row(y0), x1: column(x1), y1: row(y1), count: figure.cells[i].count };
  });
  const pixels = new Uint32Array(densityImage(masses, width, height, stage.theme.density).data.buffer);
  const read = (x: number, y: number) =>
    x >= 0 && x < width && y >= 0 && y < height ? pixels[(y | 0) * width + (x | 0)] : 0;
  return ([longitude, latitude]) =>
    read(column(longitude), row(latitude)) || read(column(longitude + 360), row(latitude));
}

export function globeChart(figure: Figure, stage: Stage): Chart {
  const { theme, camera } = stage;
  const projection = geoOrthographic();
  const colorAt = densityAtlas(figure, stage);
  const anchors = [...knownPoints(figure), ...balls(figure).map((ball) => ball.center)];
  const centroid = geoCentroid({
    type: "MultiPoint",
    coordinates: anchors.map(([latitude, longitude]) => [longitude, latitude]),
  });
  const facing = (): Point => camera.turn ?? [centroid[0] || 0, centroid[1] || 0];
  let area: Rect;

  function place([latitude, longitude]: Vector): Point | undefined {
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
    title: "Globe",
    legend: figureLegend(figure, theme),
    note: "Drag to turn the globe. Its far side is hidden.",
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
      const style = standingStyle(figure.standing, theme);
      surface.clip(area, () => {
        surface.path(path(SPHERE) ?? "", { fill: theme.muted, fillOpacity: 0.05, stroke: theme.muted });
        surface.path(path(geoGraticule10()) ?? "", { stroke: theme.border, strokeOpacity: 0.7, width: 0.75 });
        if (figure.cells.length > 0) paintCells(surface);
        paintSample(surface, figure, place, theme);
        for (const ball of balls(figure)) surface.path(path(cap(ball)) ?? "", style);
        paintMarks(surface, figure, place, theme);
      });
    },
    stops: () => markTips(figure, place),
    probe(at) {
      const [longitude, latitude] = placeAt(at) ?? [Number.NaN, Number.NaN];
      const cell = figure.cells.find(({ lo, hi }) =>
        contains({ x0: lo[1], y0: lo[0], x1: hi[1], y1: hi[0] }, [longitude, latitude]),
      );
      return sampleTip(figure, place, at) ?? (cell && cellTip(figure, cell, at));
    },
    move(factor, [dx, dy]) {
      const [longitude, latitude] = facing();
      const degreesPerPixel = DEGREES / projection.scale();
      if (factor !== 1) camera.zoom = clamp((camera.zoom ?? 1) * factor, 0.5, 1e5);
      else camera.turn = [longitude - dx * degreesPerPixel, clamp(latitude + dy * degreesPerPixel, -90, 90)];
    },
  };
}
