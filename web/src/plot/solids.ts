// The only module that imports three.js.
import { extent, range } from "d3-array";
import {
  BoxGeometry,
  BufferGeometry,
  Color,
  DoubleSide,
  Float32BufferAttribute,
  InstancedMesh,
  LineBasicMaterial,
  LineDashedMaterial,
  LineSegments,
  Matrix4,
  Mesh,
  MeshBasicMaterial,
  OrthographicCamera,
  Points,
  PointsMaterial,
  Scene,
  SphereGeometry,
  WebGLRenderer,
} from "three";
import { densityShare } from "./density";
import { cut, cutToBox, dot, plus, type Vector } from "./geometry";
import type { Eye, Room } from "./orbit";
import type { Scene as Content, Layer } from "./scene";
import { styleOf, type Theme } from "./theme";

/** How long a context outlives the last gesture. */
const WARM_MILLISECONDS = 1500;
/** The side, in the scene, at which a cell that is a single point is drawn. */
const SMALLEST_CELL = 0.008;
const GLASS = { transparent: true, depthWrite: false };

function geometryOf(points: Vector[]): BufferGeometry {
  return new BufferGeometry().setAttribute("position", new Float32BufferAttribute(points.flat(), 3));
}

function edgesOf(ring: Vector[]): Vector[] {
  return ring.flatMap((point, i) => [point, ring[(i + 1) % ring.length]]);
}

/** A shape's surface, and the segments that outline it. */
type Solid = [surface: BufferGeometry, edges: BufferGeometry];

function ballSolid(middle: Vector, size: number, room: Room): Solid {
  const [center, radius] = [room.toScene(middle), size / room.scale];
  const [x, y, z] = center;
  const circle = range(96).map((i) => [Math.cos((i * Math.PI) / 48), Math.sin((i * Math.PI) / 48)]);
  const greatCircles = [0, 1, 2].flatMap((flat) =>
    edgesOf(circle.map((point) => plus(center, point.toSpliced(flat, 0, 0), radius))),
  );
  return [new SphereGeometry(radius, 64, 32).translate(x, y, z), geometryOf(greatCircles)];
}

/** The faces of a convex region, as far as they lie in the room. */
function convexSolid(planes: Vector[], room: Room): Solid {
  const [lo, hi] = [room.toScene(room.lo), room.toScene(room.hi)];
  const sides = planes.map(([x, y, z, limit]) => {
    const normal = [x, y, z];
    return { normal, offset: (limit - dot(normal, room.lo)) / room.scale + dot(normal, lo) };
  });
  const faces = sides.map(({ normal, offset }) => {
    const cross = (a: Vector) =>
      [0, 1, 2].map((i) => normal[(i + 1) % 3] * a[(i + 2) % 3] - normal[(i + 2) % 3] * a[(i + 1) % 3]);
    const [foot, u] = [
      normal.map((part) => part * offset),
      cross(Math.abs(normal[0]) < 0.7 ? [1, 0, 0] : [0, 1, 0]),
    ];
    const square = [3, -3].flatMap((reach) => [plus(foot, u, reach), plus(foot, cross(u), reach)]);
    return sides.reduce((face, side) => cut(face, side.normal, side.offset + 1e-6), cutToBox(square, lo, hi));
  });
  const fans = faces.flatMap((face) => face.slice(2).flatMap((point, i) => [face[0], face[i + 1], point]));
  return [geometryOf(fans), geometryOf(faces.flatMap(edgesOf))];
}

function shapeObjects({ outlines = [], pen }: Layer, room: Room, theme: Theme): (Mesh | LineSegments)[] {
  const { stroke: color, dash } = styleOf(pen, theme);
  return outlines.flatMap(({ center, radius, planes = [] }) => {
    const [surface, edges] = center ? ballSolid(center, radius, room) : convexSolid(planes, room);
    const line = dash
      ? new LineDashedMaterial({ color, dashSize: 0.03, gapSize: 0.025 })
      : new LineBasicMaterial({ color });
    const glass = { ...GLASS, color, opacity: dash ? 0.025 : 0.08, side: DoubleSide, forceSinglePass: true };
    return [
      new LineSegments(edges, line).computeLineDistances(),
      new Mesh(surface, new MeshBasicMaterial(glass)),
    ];
  });
}

function cellBoxes({ cells }: Content, room: Room, theme: Theme): InstancedMesh {
  const boxes = cells
    .map(({ lo, hi, count }) => {
      const [from, to] = [room.toScene(lo), room.toScene(hi)];
      const sides = plus(to, from, -1).map((side) => Math.max(side, SMALLEST_CELL));
      return {
        center: plus(from, plus(to, from, -1), 0.5),
        sides,
        logDensity: Math.log(count / (sides[0] * sides[1] * sides[2])),
      };
    })
    // The densest are painted last, so that they show through the rest.
    .sort((a, b) => a.logDensity - b.logDensity);
  const [low = 0, high = 0] = extent(boxes, (box) => box.logDensity);
  const share = densityShare(low, high);
  const mesh = new InstancedMesh(
    new BoxGeometry(),
    new MeshBasicMaterial({ ...GLASS, opacity: 0.16 }),
    boxes.length,
  );
  for (const [i, { center, sides, logDensity }] of boxes.entries()) {
    mesh.setMatrixAt(
      i,
      new Matrix4().makeScale(sides[0], sides[1], sides[2]).setPosition(center[0], center[1], center[2]),
    );
    mesh.setColorAt(i, new Color(theme.density(0.25 + 0.6 * share(logDensity))));
  }
  return mesh;
}

/**
 * Renders the shapes, cells and sample to an ordinary canvas. Browsers blank the oldest WebGL canvas
 * beyond about 16, so a context is held only for one frame, or while the user is turning the view.
 */
export class Solids {
  private readonly scene = new Scene();
  private readonly image = document.createElement("canvas");
  private imageKey = "";
  private renderer?: WebGLRenderer;
  private cooling?: number;

  /** Throws if the browser has no WebGL. */
  constructor(content: Content, room: Room, theme: Theme) {
    const few = content.sample.length < 400;
    const dots = new PointsMaterial({
      ...GLASS,
      color: theme.text,
      opacity: few ? 0.7 : content.cells.length > 0 ? 0.25 : 0.45,
      size: few ? 3.5 : 2,
      sizeAttenuation: false,
    });
    if (content.cells.length > 0) this.scene.add(cellBoxes(content, room, theme));
    this.scene.add(
      new Points(geometryOf(content.sample.map(room.toScene)), dots),
      ...content.layers.flatMap((layer) => shapeObjects(layer, room, theme)),
    );
    const probe = document.createElement("canvas").getContext("webgl2");
    if (!probe) throw new Error("This browser has no WebGL for the 3-D view.");
    probe.getExtension("WEBGL_lose_context")?.loseContext();
  }

  render(eye: Eye, width: number, height: number): HTMLCanvasElement {
    const key = JSON.stringify([eye, width, height, devicePixelRatio]);
    if (key === this.imageKey || width < 1 || height < 1) return this.image;
    const [x, y] = [width / 2 / eye.pixels, height / 2 / eye.pixels];
    const camera = new OrthographicCamera(-x, x, y, -y, -100, 100);
    camera.position.fromArray(eye.back);
    camera.up.fromArray(eye.up);
    camera.lookAt(0, 0, 0);

    this.renderer ??= new WebGLRenderer({ alpha: true, antialias: true });
    this.renderer.sortObjects = false;
    this.renderer.setDrawingBufferSize(width, height, devicePixelRatio);
    this.renderer.render(this.scene, camera);
    const { domElement } = this.renderer;
    Object.assign(this.image, { width: domElement.width, height: domElement.height });
    this.image.getContext("2d")?.drawImage(domElement, 0, 0);
    this.imageKey = key;
    if (this.cooling === undefined) this.dispose();
    return this.image;
  }

  keepWarm(): void {
    clearTimeout(this.cooling);
    this.cooling = setTimeout(() => this.dispose(), WARM_MILLISECONDS);
  }

  /** Gives the context back, with all that is on the GPU. The next render makes another. */
  dispose(): void {
    clearTimeout(this.cooling);
    this.renderer?.dispose();
    this.renderer?.forceContextLoss();
    this.renderer = this.cooling = undefined;
  }
}
