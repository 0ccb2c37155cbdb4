// Eigenvalues with their error bars, and PCA's scree plot.
import { max, min } from "d3-array";
import { bound } from "../components/format";
import { paintAxes } from "./axes";
import type { Chart, Stage, Tip } from "./chart";
import { type Figure, isVector } from "./figure";
import { clamp, contains, type Point } from "./geometry";
import { areaKey } from "./legend";
import { circlePath, rectPath, type Surface, segmentPath, textWidth } from "./surface";
import { standingStyle } from "./theme";
import { Viewport } from "./viewport";
import { number, withStanding } from "./words";

interface Series extends Pick<Chart, "title" | "legend" | "note"> {
  x: string;
  y: string;
  values: number[];
  errors: number[];
  captions(index: number): string[];
  tip(index: number): Omit<Tip, "at">;
  /** Paints one value. height maps a value to pixels; room is the width of its column. */
  mark(surface: Surface, index: number, x: number, height: (value: number) => number, room: number): void;
}

function seriesChart(series: Series, { theme, camera }: Stage): Chart {
  const { values, errors } = series;
  const low = Math.min(min(values, (value, i) => value - errors[i]) ?? 0, 0);
  const high = Math.max(max(values, (value, i) => value + errors[i]) ?? 0, 0);
  const extent = { x0: 0.4, x1: values.length + 0.6, y0: low, y1: high + (high / 10 - low / 10) };
  const viewport = new Viewport(extent, "y", camera);
  const height = (value: number) =>
    clamp(viewport.toPixel([0, value])[1], viewport.area.y0 - 50, viewport.area.y1 + 50);
  const place = (i: number): Point => [viewport.toPixel([i + 1, 0])[0], height(values[i])];
  const tip = (i: number): Tip => ({ at: place(i), ...series.tip(i) });

  return {
    title: series.title,
    legend: series.legend,
    note: series.note,
    paint(surface, frame) {
      paintAxes(
        surface,
        frame,
        viewport,
        theme,
        { label: series.x, ordinals: values.length },
        { label: series.y },
      );
      const { area } = viewport;
      const room = 1 / viewport.step[0];
      const captions = values.map((_, i) => series.captions(i));
      const captionsFit = captions.flat().every((caption) => textWidth(caption, theme.font) + 6 < room);
      surface.clip(area, () => {
        surface.path(segmentPath(area.x0, height(0), area.x1, height(0)), { stroke: theme.muted });
        for (const [i, value] of values.entries()) {
          const [x] = place(i);
          series.mark(surface, i, x, height, room);
          if (!captionsFit) continue;
          const top = height(value + errors[i]);
          for (const [line, caption] of captions[i].entries()) {
            const at: Point = [x, top - 15 * (captions[i].length - line)];
            surface.text(caption, at, {
              color: line === 0 ? theme.text : theme.muted,
              align: "middle",
              halo: theme.surface,
            });
          }
        }
      });
    },
    stops: () => values.map((_, i) => tip(i)).filter(({ at }) => contains(viewport.area, at)),
    probe(at) {
      const index = Math.round(viewport.toData(at)[0]) - 1;
      return contains(viewport.area, at) && index in values ? { ...tip(index), at } : undefined;
    },
    move: (factor, shift) => viewport.move(factor, shift),
  };
}

export function eigenChart(figure: Figure, values: number[], stage: Stage): Chart {
  const { theme } = stage;
  const { residuals } = figure.answer;
  // Only a proof bounds the error, so an unproven value has no bar.
  const bounded = ["proven", "refuted"].includes(figure.standing) && isVector(residuals, values.length);
  const errors = bounded ? residuals : values.map(() => 0);
  const { stroke, dash } = standingStyle(figure.standing, theme);
  const paintDot = (surface: Surface, at: Point, radius = 4.5) =>
    surface.path(circlePath(at, radius), {
      fill: dash ? theme.surface : stroke,
      stroke,
      width: 1.5,
      dash: dash && [2.5, 2],
    });
  const hidden = bounded && Math.max(...errors) < Math.max(...values.map(Math.abs)) / 100;
  const label = withStanding(
    figure,
    !bounded
      ? "eigenvalues"
      : dash
        ? "each bar is a vector's residual"
        : "an eigenvalue lies within each bar",
  );
  return seriesChart(
    {
      title: "Eigenvalues",
      legend: [{ label, key: paintDot }],
      note: hidden
        ? `The bars are thinner than the dots: at most ± ${bound(Math.max(...errors), "up", 2)}.`
        : undefined,
      x: "eigenpair",
      y: "eigenvalue",
      values,
      errors,
      captions: (i) => [number(values[i], 6), ...(bounded ? [`± ${bound(errors[i], "up", 2)}`] : [])],
      tip: (i) => ({
        title: withStanding(figure, `eigenvalue ${i + 1}`),
        rows: [
          ["value", number(values[i], 15)],
          ...(bounded ? ([["error at most", bound(errors[i], "up", 3)]] as Tip["rows"]) : []),
        ],
      }),
      mark(surface, i, x, height, room) {
        const [top, bottom, cap] = [
          height(values[i] + errors[i]),
          height(values[i] - errors[i]),
          Math.min(room / 3, 11),
        ];
        surface.path(segmentPath(x, height(0), x, height(values[i])), {
          stroke: theme.muted,
          strokeOpacity: 0.35,
        });
        const bar =
          segmentPath(x, top, x, bottom) +
          segmentPath(x - cap, top, x + cap, top) +
          segmentPath(x - cap, bottom, x + cap, bottom);
        if (bounded) surface.path(bar, { stroke, width: 1.75 });
        paintDot(surface, [x, height(values[i])], clamp(room / 3, 1.5, 4.5));
      },
    },
    stage,
  );
}

const MOST_LOADINGS = 5;

export function screeChart(figure: Figure, variances: number[], stage: Stage): Chart {
  const style = { ...standingStyle(figure.standing, stage.theme), fillOpacity: 0.45, width: 1.25 };
  const loadings = (i: number): Tip["rows"] => {
    const component = figure.answer.components?.[i];
    if (!isVector(component, figure.columns.length)) return [];
    return [...component.entries()]
      .sort(([, a], [, b]) => Math.abs(b) - Math.abs(a))
      .slice(0, MOST_LOADINGS)
      .map(([column, weight]) => [figure.columns[column], number(weight, 3)]);
  };
  return seriesChart(
    {
      title: "Scree plot",
      legend: [areaKey(withStanding(figure, "variance along each component"), style)],
      x: "principal component",
      y: "variance",
      values: variances,
      errors: variances.map(() => 0),
      captions: (i) => [number(variances[i], 4)],
      tip: (i) => ({
        title: withStanding(figure, `PC${i + 1}`),
        rows: [["variance", number(variances[i], 10)], ...loadings(i)],
      }),
      mark(surface, i, x, height, room) {
        const half = Math.min(room * 0.34, 44);
        surface.path(
          rectPath({ x0: x - half, y0: height(variances[i]), x1: x + half, y1: height(0) }),
          style,
        );
      },
    },
    stage,
  );
}
