// The single points of a figure, their legend and their tooltips: the same in every view.
import { least, sum } from "d3-array";
import type { Cell } from "../model";
import type { LegendItem, Tip } from "./chart";
import { balls, components, type Figure } from "./figure";
import { type Point, plus, type Vector } from "./geometry";
import { areaKey, rampKey } from "./legend";
import { circlePath, linePath, ringPath, type Surface, segmentPath } from "./surface";
import { standingStyle, type Theme } from "./theme";
import { byColumn, coordinates, counted, number, subject, whole, withStanding } from "./words";

/** Where a point of the data is on the screen, unless it is out of sight. */
export type Placer = (point: Vector) => Point | undefined;

const MOST_AXES = 3;
const AXIS_DEVIATIONS = 2;

function paintWitness(surface: Surface, at: Point, theme: Theme, radius = 4.5): void {
  surface.path(circlePath(at, radius), { fill: theme.witness, stroke: theme.surface, width: radius / 3 });
}

function paintCounterexample(surface: Surface, [x, y]: Point, theme: Theme): void {
  surface.path(circlePath([x, y], 7.5), { fill: theme.danger, stroke: theme.surface, width: 1.5 });
  const cross = segmentPath(x - 3, y - 3, x + 3, y + 3) + segmentPath(x - 3, y + 3, x + 3, y - 3);
  surface.path(cross, { stroke: theme.surface, width: 1.75 });
}

function paintCenter(surface: Surface, [x, y]: Point, color: string, theme: Theme): void {
  const cross = segmentPath(x - 5, y, x + 5, y) + segmentPath(x, y - 5, x, y + 5);
  surface.path(cross, { stroke: theme.surface, width: 4.5 });
  surface.path(cross, { stroke: color, width: 2 });
}

function paintAsked(surface: Surface, at: Point, figure: Figure, theme: Theme): void {
  const style = standingStyle(figure.standing, theme);
  surface.path(circlePath(at, 7), { stroke: theme.surface, width: 5 });
  surface.path(circlePath(at, 7), { ...style, width: 2, dash: style.dash && [3, 2.5] });
  surface.dots([at], 2, style.stroke, 1);
}

/** Over cells, one dot to a square of this many pixels is enough: more would black the density out. */
const SAMPLE_SPACING = 4;

export function paintSample(surface: Surface, figure: Figure, place: Placer, theme: Theme): void {
  const points = figure.sample.map(place).filter((at) => at !== undefined);
  const [radius, opacity] = points.length < 400 ? [2.25, 0.65] : [1.25, 0.45];
  if (figure.cells.length === 0) surface.dots(points, radius, theme.text, opacity);
  else {
    const square = (at: Point) => at.map((value) => Math.floor(value / SAMPLE_SPACING)).join();
    const spaced = new Map(points.map((at) => [square(at), at]));
    surface.dots([...spaced.values()], 0.85 * radius, theme.text, 0.75 * opacity);
  }
}

function principalAxes(figure: Figure): { name: string; mean: Vector; end: Vector; variance: number }[] {
  const mean = figure.answer.mean as Vector;
  return components(figure).map(({ direction, deviation }, i) => ({
    name: `PC${i + 1}`,
    mean,
    end: plus(mean, direction, AXIS_DEVIATIONS * deviation),
    variance: deviation ** 2,
  }));
}

/** The points that the principal axes reach, for a view to make room for. */
export function axisEnds(figure: Figure): Vector[] {
  return principalAxes(figure).flatMap(({ mean, end }) => [end, plus(mean, plus(end, mean, -1), -1)]);
}

function paintPrincipalAxes(surface: Surface, figure: Figure, place: Placer, theme: Theme): void {
  const { stroke, dash } = standingStyle(figure.standing, theme);
  const arrows = principalAxes(figure).flatMap(({ name, mean, end }) => {
    const [from, to] = [place(mean), place(end)];
    const length = from && to ? Math.hypot(to[0] - from[0], to[1] - from[1]) : 0;
    return from && to && length > 8 ? [{ name, from, to, length }] : [];
  });
  for (const { name, from, to, length } of arrows.slice(0, MOST_AXES)) {
    const [dx, dy] = [(to[0] - from[0]) / length, (to[1] - from[1]) / length];
    const near = (along: number, aside: number): Point => [
      to[0] + along * dx - aside * dy,
      to[1] + along * dy + aside * dx,
    ];
    const shaft = linePath([from, near(-6, 0)]);
    surface.path(shaft, { stroke: theme.surface, width: 5, strokeOpacity: 0.8 });
    surface.path(shaft, { stroke, width: 2.25, dash });
    surface.path(ringPath([to, near(-10, 4.5), near(-10, -4.5)]), { fill: stroke });
    surface.text(name, near(18, 0), { color: stroke, align: "middle", bold: true, halo: theme.surface });
  }
}

/** Paints what lies on top: principal axes, witnesses, centres, the asked point and the counterexample. */
export function paintMarks(surface: Surface, figure: Figure, place: Placer, theme: Theme): void {
  const each = (points: readonly (Vector | undefined)[], paint: (at: Point) => void) => {
    for (const at of points.map((point) => point && place(point))) if (at) paint(at);
  };
  const { stroke } = standingStyle(figure.standing, theme);
  paintPrincipalAxes(surface, figure, place, theme);
  each(figure.witnesses, (at) => paintWitness(surface, at, theme, figure.witnesses.length > 40 ? 3 : 4.5));
  each(
    balls(figure).map((ball) => ball.center),
    (at) => paintCenter(surface, at, stroke, theme),
  );
  each([figure.askedPoint], (at) => paintAsked(surface, at, figure, theme));
  each([figure.counterexample], (at) => paintCounterexample(surface, at, theme));
}

export function figureLegend(figure: Figure, theme: Theme, shapesAreShown = true): LegendItem[] {
  const { cells, witnesses, sample } = figure;
  const style = standingStyle(figure.standing, theme);
  const items: LegendItem[] = [];
  const add = (label: string, key: LegendItem["key"]) => items.push({ label, key });
  if (figure.shapes.length > 0 && shapesAreShown) items.push(areaKey(subject(figure), style));
  if (figure.askedPoint) add(subject(figure), (surface, at) => paintAsked(surface, at, figure, theme));
  if (components(figure).length > 0) {
    add(
      withStanding(figure, `principal axes, ${AXIS_DEVIATIONS} standard deviations long`),
      (surface, [x, y]) =>
        surface.path(segmentPath(x - 8, y, x + 8, y), {
          stroke: style.stroke,
          width: 2.25,
          dash: style.dash,
        }),
    );
  }
  if (figure.counterexample) add("Counterexample", (surface, at) => paintCounterexample(surface, at, theme));
  if (witnesses.length > 0) {
    const label = witnesses.length === 1 ? "1 witness" : `${whole(witnesses.length)} witnesses`;
    add(label, (surface, at) => paintWitness(surface, at, theme));
  }
  if (cells.length > 0) {
    const held = sum(cells, (cell) => cell.count);
    const share =
      held < figure.points
        ? ` with ${whole(held)} of ${counted(figure.points, "point")}`
        : ", sparse to dense";
    items.push(rampKey(counted(cells.length, "proven cell") + share, theme.density));
  }
  if (sample.length > 0) {
    add(`Sample of ${counted(sample.length, "row")}`, (surface, at) =>
      surface.dots([at], 2, theme.text, 0.65),
    );
  }
  return items;
}

export function markTips(figure: Figure, place: Placer): Tip[] {
  const tip = (point: Vector | undefined, title: string, more: Tip["rows"] = []): Tip[] => {
    const at = point && place(point);
    return point && at ? [{ at, title, rows: [...more, ...coordinates(figure.columns, point)] }] : [];
  };
  return [
    ...tip(figure.counterexample, "Counterexample: a point of the data outside the claim"),
    ...(figure.askedPoint ? tip(figure.askedPoint, subject(figure)) : []),
    ...balls(figure).flatMap(({ center, radius }, i, all) =>
      tip(center, withStanding(figure, all.length > 1 ? `centre ${i + 1}` : "centre"), [
        ["radius", number(radius, 10)],
      ]),
    ),
    ...principalAxes(figure).flatMap(({ name, end, variance }) =>
      tip(end, withStanding(figure, name), [["variance", number(variance)]]),
    ),
    ...figure.witnesses.flatMap((witness) => tip(witness, "Witness: proven to be in the data")),
  ];
}

const REACH = 9;

export function nearest<T extends { at: Point }>(marks: T[], [x, y]: Point, reach = REACH): T | undefined {
  const gap = ({ at }: T) => Math.hypot(at[0] - x, at[1] - y);
  const best = least(marks, gap);
  return best && gap(best) <= reach ? best : undefined;
}

export function sampleTip(figure: Figure, place: Placer, pointer: Point): Tip | undefined {
  const placed = figure.sample.flatMap((row) => {
    const at = place(row);
    return at ? [{ at, row }] : [];
  });
  const found = nearest(placed, pointer, figure.cells.length > 0 ? 3 : REACH);
  return found && { at: found.at, title: "Row of the sample", rows: coordinates(figure.columns, found.row) };
}

export function cellTip(figure: Figure, { lo, hi, count }: Cell, at: Point): Tip {
  const range = (i: number) => (lo[i] === hi[i] ? number(lo[i]) : `${number(lo[i])} to ${number(hi[i])}`);
  return { at, title: `Proven cell: ${counted(count, "point")}`, rows: byColumn(figure.columns, range) };
}
