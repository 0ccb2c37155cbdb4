// The 3-D view. Solids come from three.js, loaded on demand; the axes and marks are painted over them.
import { format } from "d3-format";
import { roundValues } from "./axes";
import type { Chart, Stage } from "./chart";
import { clamp, contains, dot, middle, norm, type Point, plus, type Rect, type Vector } from "./geometry";
import { markTips, paintMarks, sampleTip } from "./marks";
import type { Scene } from "./scene";
import type { Solids } from "./solids";
import { linePath, type Surface, shorten } from "./surface";
import { styleOf, type Theme } from "./theme";

/** The box that holds the scene. It is moved and scaled so that this box is within the unit ball. */
export interface Room {
  lo: Vector;
  hi: Vector;
  scale: number;
  toScene(point: Vector): number[];
}

/** An orthographic camera: its directions, and the pixels in one unit of the scene. */
export interface Eye {
  right: Vector;
  up: Vector;
  back: Vector;
  pixels: number;
}

/** The room sits this many pixels above the middle, since its labels are below it. */
const LIFT = 22;
const FIRST_TURN: Point = [-0.95, 0.42];

function roomOf({ lo, hi }: Scene): Room {
  const center = lo.map((low, i) => low / 2 + hi[i] / 2);
  const halves = lo.map((low, i) => hi[i] / 2 - low / 2);
  const longest = Math.max(...halves) || Math.max(...center.map(Math.abs)) / 10 || 1;
  const padded = halves.map((half) => Math.max(half, longest / 5) * 1.04);
  const scale = norm(padded);
  return {
    lo: plus(center, padded, -1),
    hi: plus(center, padded),
    scale,
    toScene: (point) => point.map((value, i) => (value - center[i]) / scale),
  };
}

function eyeAt([yaw, pitch]: Point, pixels: number): Eye {
  const [sinYaw, cosYaw, sinPitch, cosPitch] = [
    Math.sin(yaw),
    Math.cos(yaw),
    Math.sin(pitch),
    Math.cos(pitch),
  ];
  return {
    right: [-sinYaw, cosYaw, 0],
    up: [-sinPitch * cosYaw, -sinPitch * sinYaw, cosPitch],
    back: [cosPitch * cosYaw, cosPitch * sinYaw, sinPitch],
    pixels,
  };
}

/** Paints the three far walls with their grid, and labels one near edge for each column. */
function paintWalls(
  surface: Surface,
  scene: Scene,
  room: Room,
  eye: Eye,
  project: (point: Vector) => Point,
  theme: Theme,
): void {
  const far = eye.back.map((toward, i) => (toward > 0 ? room.lo[i] : room.hi[i]));
  const near = eye.back.map((toward, i) => (toward > 0 ? room.hi[i] : room.lo[i]));
  const center = project(plus(room.lo, plus(room.hi, room.lo, -1), 0.5));
  for (const i of [0, 1, 2]) {
    const [j, k] = i === 2 ? [0, 1] : [1 - i, 2];
    const at = (value: number, a: Vector, b: Vector) =>
      project(far.with(i, value).with(j, a[j]).with(k, b[k]));
    const rib = (value: number) =>
      linePath([at(value, near, far), at(value, far, far), at(value, far, near)]);
    const [start, end] = [at(room.lo[i], near, far), at(room.hi[i], near, far)];
    const length = norm(plus(end, start, -1));
    const values = roundValues(room.lo[i], room.hi[i], clamp(length / 65, 1, 6));
    surface.path(values.map(rib).join(""), { stroke: theme.border, strokeOpacity: 0.55 });
    surface.path(rib(room.lo[i]) + rib(room.hi[i]), { stroke: theme.border });
    if (length < 40) continue;

    const midway = plus(start, plus(end, start, -1), 0.5);
    const sideways = [(start[1] - end[1]) / length, (end[0] - start[0]) / length];
    const outward = sideways.map((part) => (dot(sideways, plus(midway, center, -1)) < 0 ? -part : part));
    const align = Math.abs(outward[0]) < 0.3 ? "middle" : outward[0] < 0 ? "end" : "start";
    const beside = (point: Vector, gap: number) => plus(point, outward, gap) as Point;
    for (const value of values) {
      surface.text(format(",.7~g")(value), beside(at(value, near, far), 10), { color: theme.muted, align });
    }
    const name = shorten(scene.axes[i].label, 130, theme.font);
    if (i === 2)
      surface.text(name, beside(midway, 54), { color: theme.text, align: "middle", upright: true });
    else surface.text(name, beside(midway, 36 + 20 * Math.abs(outward[0])), { color: theme.text, align });
  }
}

export function orbitChart(stage: Stage): Chart {
  const { scene, theme, camera } = stage;
  const room = roomOf(scene);
  // The room and its labels fill the frame at the first turn. Refitting at each turn would pulse.
  const first = eyeAt(FIRST_TURN, 1);
  const spanAlong = (direction: Vector) => 2 * dot(direction.map(Math.abs), room.toScene(room.hi));
  let solids: Solids | undefined;
  let destroyed = false;
  let area: Rect;
  let eye: Eye;

  function project(point: Vector): Point {
    const [[x, y], inScene] = [middle(area), room.toScene(point)];
    return [x + eye.pixels * dot(eye.right, inScene), y - LIFT - eye.pixels * dot(eye.up, inScene)];
  }

  function place(point: Vector): Point | undefined {
    const at = project(point);
    return contains(area, at) ? at : undefined;
  }

  return {
    ready: import("./solids").then(({ Solids }) => {
      if (!destroyed) solids = new Solids(scene, room, theme);
    }),
    paint(surface, frame) {
      area = frame;
      const [width, height] = [area.x1 - area.x0, area.y1 - area.y0];
      const fitted = Math.max(
        Math.min((width - 130) / spanAlong(first.right), (height - 90) / spanAlong(first.up)),
        20,
      );
      eye = eyeAt(camera.turn ?? FIRST_TURN, fitted * (camera.zoom ?? 1));
      surface.clip(area, () => {
        paintWalls(surface, scene, room, eye, project, theme);
        const image = solids?.render(eye, width, height);
        if (image) surface.image(image, { ...area, y0: area.y0 - LIFT, y1: area.y1 - LIFT });
        for (const { outlines = [], pen } of scene.layers)
          for (const { corners = [] } of outlines)
            surface.path(linePath(corners.map(project)), styleOf(pen, theme));
        paintMarks(surface, scene, place, theme);
      });
    },
    stops: () => markTips(scene, place),
    probe: (at) => sampleTip(stage, place, at),
    move(factor, [dx, dy]) {
      const [yaw, pitch] = camera.turn ?? FIRST_TURN;
      if (factor !== 1) camera.zoom = clamp((camera.zoom ?? 1) * factor, 0.3, 40);
      else camera.turn = [yaw - dx / 160, clamp(pitch + dy / 160, -Math.PI / 2, Math.PI / 2)];
      solids?.keepWarm();
    },
    destroy() {
      destroyed = true;
      solids?.dispose();
    },
  };
}
