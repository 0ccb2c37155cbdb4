// Which pictures a figure has, best first.
import { variance } from "d3-array";
import type { Chart, Stage } from "./chart";
import { balls, components, type Figure, isVector, knownPoints, slabs } from "./figure";
import { globeChart, mapLens } from "./globe";
import { heatmapChart } from "./heatmap";
import { columnsLens, componentsLens, distanceLens, edgeOnLens, type Lens, lineLens } from "./lens";
import { orbitChart } from "./orbit";
import { planeChart } from "./plane";
import { eigenChart, screeChart } from "./spectrum";

export interface Choice {
  label: string;
  options: readonly string[];
  initial: number;
}

export interface View {
  name: string;
  choices: Choice[];
  /** Two choices are the two axes, and are never the same. */
  open(picked: number[], stage: Stage): Chart;
}

export const COLUMNS_VIEW = "Columns";

/** Up to this many columns, a ball's shadow still hugs the data. */
const MOST_COLUMNS_FOR_SHADOWS = 6;

/** Longitude across and latitude up; otherwise the first two columns, or of many the two that vary most. */
function firstAxes({ columns, sample, witnesses }: Figure): number[] {
  const geographic = [/^(lon|lng|long|longitude)$/i, /^(lat|latitude)$/i].map((name) =>
    columns.findIndex((column) => name.test(column)),
  );
  if (!geographic.includes(-1)) return geographic;
  if (columns.length <= 3) return [0, 1];
  const points = [...sample, ...witnesses];
  const spreads = columns.map((_, i) => variance(points, (point) => point[i]) ?? 0);
  return [...columns.keys()]
    .sort((a, b) => spreads[b] - spreads[a])
    .slice(0, 2)
    .sort((a, b) => a - b);
}

function axisChoices(options: readonly string[], [x, y]: number[]): Choice[] {
  return [
    { label: "Across", options, initial: x },
    { label: "Up", options, initial: y },
  ];
}

function pointViews(figure: Figure): View[] {
  const { columns } = figure;
  const flat = (name: string, choices: Choice[], lens: (picked: number[]) => Lens): View => ({
    name,
    choices,
    open: (picked, stage) => planeChart(figure, lens(picked), stage),
  });
  if (columns.length === 1) return [flat(COLUMNS_VIEW, [], () => lineLens(figure))];
  if (balls(figure)[0]?.metric === "haversine") {
    const globe: View = { name: "Globe", choices: [], open: (_, stage) => globeChart(figure, stage) };
    return columns.length === 2 ? [flat("Map", [], () => mapLens(figure)), globe] : [];
  }
  const [x, y] = firstAxes(figure);
  if (columns.length === 2) return [flat(COLUMNS_VIEW, [], () => columnsLens(figure, x, y))];

  const views = [flat(COLUMNS_VIEW, axisChoices(columns, [x, y]), ([x, y]) => columnsLens(figure, x, y))];
  if (balls(figure).length > 0) {
    const distance = flat("Distance", [{ label: "Across", options: columns, initial: x }], ([x]) =>
      distanceLens(figure, x),
    );
    // A shadow may hide that a counterexample is outside.
    if (figure.counterexample || columns.length > MOST_COLUMNS_FOR_SHADOWS) views.unshift(distance);
    else views.push(distance);
  }
  const slabNames = slabs(figure).map((_, i) => String(i + 1));
  if (slabNames.length > 0) {
    const choices = slabNames.length > 1 ? [{ label: "Slab", options: slabNames, initial: 0 }] : [];
    views.unshift(flat("Edge-on", choices, ([index = 0]) => edgeOnLens(figure, index)));
  }
  const componentNames = components(figure).map((_, i) => `PC${i + 1}`);
  if (componentNames.length > 1) {
    const choices = componentNames.length > 2 ? axisChoices(componentNames, [0, 1]) : [];
    views.unshift(flat("Components", choices, ([x = 0, y = 1]) => componentsLens(figure, x, y)));
  }
  if (columns.length === 3) {
    views.splice(figure.counterexample ? 1 : 0, 0, {
      name: "3-D",
      choices: [],
      open: (_, stage) => orbitChart(figure, stage),
    });
  }
  return views;
}

export function viewsOf(figure: Figure): View[] {
  const { matrix, answer } = figure;
  const { values, variances } = answer;
  const only = (name: string, open: (stage: Stage) => Chart): View[] => [
    { name, choices: [], open: (_, stage) => open(stage) },
  ];
  if (figure.kind === "product")
    return matrix?.values.length ? only("Product", (stage) => heatmapChart(matrix, answer, stage)) : [];
  if (figure.kind === "eigen")
    return isVector(values) ? only("Eigenvalues", (stage) => eigenChart(figure, values, stage)) : [];

  const marks =
    knownPoints(figure).length + figure.cells.length + figure.shapes.length + components(figure).length;
  const views = marks > 0 && figure.columns.length > 0 ? pointViews(figure) : [];
  if (!isVector(variances)) return views;
  const scree = only("Scree", (stage) => screeChart(figure, variances, stage));
  return figure.sample.length > 0 ? [...views, ...scree] : [...scree, ...views];
}
