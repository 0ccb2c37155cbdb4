import { format } from "d3-format";
import type { Figure, Shape } from "./figure";
import type { Vector } from "./geometry";

export const whole = format(",d");

export function number(value: number, digits = 7): string {
  const size = Math.abs(value);
  if (size === 0) return "0";
  return format(size >= 1e-4 && size < 1e9 ? `,.${digits}~r` : `.${digits - 1}~e`)(value);
}

export function counted(count: number, noun: string): string {
  return `${whole(count)} ${noun}${count === 1 ? "" : "s"}`;
}

const MOST_COLUMNS = 8;

/** One tooltip row for each column, up to what fits. */
export function byColumn(columns: readonly string[], value: (column: number) => string): [string, string][] {
  const rows = columns.slice(0, MOST_COLUMNS).map((name, i): [string, string] => [name, value(i)]);
  const more = columns.length - MOST_COLUMNS;
  return more > 0 ? [...rows, [`and ${counted(more, "more column")}`, ""]] : rows;
}

export function coordinates(columns: readonly string[], point: Vector): [string, string][] {
  return byColumn(columns, (i) => number(point[i], 10));
}

function measure(shapes: Shape[]): string {
  const [first] = shapes;
  const name = shapes.length > 1 ? counted(shapes.length, first.kind) : first.kind;
  if (first.kind === "ball") {
    const units = { euclidean: "", haversine: " km" }[first.metric] ?? ` (${first.metric})`;
    return `${name} of radius ${number(first.radius, 6)}${units}`;
  }
  if (first.kind !== "slab") return name;
  const widths = shapes.map((shape) => (shape.kind === "slab" ? shape.high - shape.low : 0));
  return `${name} of width ${shapes.length > 1 ? "at most " : ""}${number(Math.max(...widths), 6)}`;
}

const PREFIXES = {
  proven: "Proven",
  asked: "Asked about",
  unproven: "Not proven",
  rejected: "Rejected, not proven",
  refuted: "Refuted claim",
};

export function withStanding(figure: Figure, subject: string): string {
  return `${PREFIXES[figure.standing]}: ${subject}`;
}

/** Names the shapes or the asked point, with their standing. */
export function subject(figure: Figure): string {
  const { count } = figure.answer;
  const what = figure.askedPoint ? "point" : measure(figure.shapes);
  if (typeof count !== "number") return withStanding(figure, what);
  return withStanding(figure, `${counted(count, "point")} ${figure.askedPoint ? "here" : `in the ${what}`}`);
}
