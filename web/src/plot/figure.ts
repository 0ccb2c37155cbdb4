// Reads a scene into what is drawn, and decides here, once, what counts as proven.
import type { Answer, Cell, Question, Result } from "../model";
import { norm, unit, type Vector } from "./geometry";

export interface Scene {
  columns: readonly string[];
  question?: Question;
  result?: Result;
  /** Some rows of the file, row-major. They are drawn as a sample, never as proven. */
  sample?: ArrayLike<number>;
  /** A claim that is not checked yet, or the answer of a prover that was rejected. */
  unprovenAnswer?: Answer;
  /** A verified product, row-major. It may be thinned evenly to fewer rows and columns than the answer has. */
  matrix?: Matrix;
}

export interface Matrix {
  rows: number;
  columns: number;
  values: ArrayLike<number>;
}

export type Ball = { kind: "ball"; center: Vector; radius: number; metric: string };
/** The normal has length 1. */
export type Slab = { kind: "slab"; normal: Vector; low: number; high: number };
export type Shape =
  Ball | Slab | { kind: "box"; lo: Vector; hi: Vector } | { kind: "polygon"; vertices: Vector[] };

export type Standing = "proven" | "asked" | "unproven" | "rejected" | "refuted";

export interface Figure {
  kind?: string;
  columns: readonly string[];
  /** The standing of the answer, the shapes and the asked point. */
  standing: Standing;
  answer: Answer;
  shapes: Shape[];
  askedPoint?: Vector;
  sample: Vector[];
  // The rest is proven whatever the standing.
  points: number;
  cells: readonly Cell[];
  witnesses: readonly Vector[];
  counterexample?: Vector;
  matrix?: Matrix;
}

export function readFigure(scene: Scene): Figure {
  const { question, result } = scene;
  const columns = result?.columns ?? scene.columns;
  const accepted = result?.verdict === "verified" || result?.verdict === "bounded";
  const proven = accepted || result?.verdict === "refuted" ? result : undefined;
  const claim = scene.unprovenAnswer ?? question?.claim;
  const kind = result?.question ?? question?.question;
  // Refuted eigenvectors have proven residuals, which show how far off they are.
  const answer = (accepted || (proven && kind === "eigen") ? proven?.answer : claim) ?? {};
  const isRegion = kind === "count" || kind === "point";
  const metric = (kind === "kcenter" && question?.metric) || "euclidean";
  const shapes =
    kind === "count" ? regionShapes(question, columns.length) : answerShapes(answer, metric, columns.length);
  return {
    kind,
    columns,
    standing: accepted ? "proven" : doubt(result, isRegion && answer.count === undefined),
    answer,
    shapes,
    askedPoint: kind === "point" && isVector(question?.at, columns.length) ? question.at : undefined,
    sample: scene.columns.length === columns.length ? rows(scene.sample ?? [], columns.length) : [],
    points: proven?.points ?? 0,
    cells: proven?.cells?.filter((cell) => cell.count > 0) ?? [],
    witnesses: proven?.witnesses ?? [],
    counterexample: proven?.counterexample,
    matrix: accepted ? scene.matrix : undefined,
  };
}

function doubt(result: Result | undefined, onlyAsked: boolean): Standing {
  if (result?.verdict === "refuted" || result?.verdict === "rejected") return result.verdict;
  return onlyAsked ? "asked" : "unproven";
}

/** Claims are typed by hand or sent by liars, so every field is checked before it is drawn. */
export function isVector(value: unknown, length?: number): value is number[] {
  return (
    Array.isArray(value) &&
    value.length > 0 &&
    value.length === (length ?? value.length) &&
    value.every(Number.isFinite)
  );
}

export function list<T>(value: readonly T[] | undefined): readonly T[] {
  return Array.isArray(value) ? value : [];
}

function rows(values: ArrayLike<number>, width: number): Vector[] {
  const count = width > 0 ? Math.floor(values.length / width) : 0;
  return Array.from({ length: count }, (_, row) =>
    Array.from({ length: width }, (_, column) => values[row * width + column]),
  );
}

function ball(center: unknown, radius: unknown, metric: string, dimension: number): Shape[] {
  if (!isVector(center, dimension) || typeof radius !== "number" || !(radius >= 0)) return [];
  return [{ kind: "ball", center, radius, metric }];
}

function slab(normal: unknown, limits: unknown, dimension: number): Shape[] {
  if (!isVector(normal, dimension) || !isVector(limits, 2) || norm(normal) === 0) return [];
  const [low, high] = limits.map((limit) => limit / norm(normal));
  return low <= high ? [{ kind: "slab", normal: unit(normal), low, high }] : [];
}

function answerShapes(answer: Answer, metric: string, dimension: number): Shape[] {
  return [
    ...[answer.center, ...list(answer.centers)].flatMap((center) =>
      ball(center, answer.radius, metric, dimension),
    ),
    ...[answer, ...list(answer.slabs)].flatMap((one) => slab(one?.normal, [one?.low, one?.high], dimension)),
  ];
}

/** The region of a count, from the numbers that its flag takes. */
export function regionShapes(
  region: Pick<Question, "box" | "ball" | "slab" | "polygon"> | undefined,
  dimension: number,
): Shape[] {
  if (isVector(region?.box, 2 * dimension)) {
    const pairs = rows(region.box, 2);
    return [{ kind: "box", lo: pairs.map(([low]) => low), hi: pairs.map(([, high]) => high) }];
  }
  if (isVector(region?.ball))
    return ball(region.ball.slice(0, -1), region.ball.at(-1), "euclidean", dimension);
  if (isVector(region?.slab)) return slab(region.slab.slice(0, -2), region.slab.slice(-2), dimension);
  if (isVector(region?.polygon) && dimension === 2)
    return [{ kind: "polygon", vertices: rows(region.polygon, 2) }];
  return [];
}

export function balls(figure: Figure): Ball[] {
  return figure.shapes.filter((shape) => shape.kind === "ball");
}

export function slabs(figure: Figure): Slab[] {
  return figure.shapes.filter((shape) => shape.kind === "slab");
}

export interface Component {
  direction: Vector;
  deviation: number;
}

export function components({ answer, columns }: Figure): Component[] {
  const variances = answer.variances;
  if (!isVector(answer.mean, columns.length) || !isVector(variances)) return [];
  const directions = list(answer.components).slice(0, variances.length);
  if (!directions.every((direction) => isVector(direction, columns.length) && norm(direction) > 0)) return [];
  return directions.map((direction, i) => ({
    direction: unit(direction),
    deviation: Math.sqrt(Math.max(variances[i], 0)),
  }));
}

/** Every single point that the figure shows. */
export function knownPoints(figure: Figure): Vector[] {
  const single = [figure.counterexample, figure.askedPoint].filter((point) => point !== undefined);
  return [...figure.sample, ...figure.witnesses, ...single];
}
