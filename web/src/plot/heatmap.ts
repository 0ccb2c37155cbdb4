import { median } from "d3-array";
import { lab } from "d3-color";
import { scaleLinear, scaleSymlog } from "d3-scale";
import type { Answer } from "../model";
import { paintAxes } from "./axes";
import type { Chart, Stage, Tip } from "./chart";
import { shader } from "./density";
import type { Matrix } from "./figure";
import { clamp, contains, middle, type Point } from "./geometry";
import { rampKey } from "./legend";
import { type Surface, toCanvas } from "./surface";
import { Viewport } from "./viewport";
import { number, whole } from "./words";

/** Beyond this ratio of the largest entry to a typical one, a linear scale would show only the largest. */
const HEAVY_TAIL = 50;

function summarise({ values }: Matrix): { largest: number; typical: number; signed: boolean } {
  let [largest, signed, seen] = [0, false, 0];
  const stride = Math.ceil(values.length / 100_000);
  const sizes: number[] = [];
  for (let i = 0; i < values.length; i++) {
    if (values[i] === 0) continue;
    largest = Math.max(largest, Math.abs(values[i]));
    signed ||= values[i] < 0;
    if (seen++ % stride === 0) sizes.push(Math.abs(values[i]));
  }
  return { largest, typical: median(sizes) ?? 1, signed };
}

/** Entry (row, column), counted from 1, is centred on (column, −row). */
export function heatmapChart(matrix: Matrix, answer: Answer, { theme, camera }: Stage): Chart {
  const { rows = matrix.rows, columns = matrix.columns } = answer;
  // How many columns and rows each of the matrix's values stands for.
  const [wide, tall] = [columns / matrix.columns, rows / matrix.rows];
  const thinned = wide > 1 || tall > 1;
  const entry = (row: number, column: number) => matrix.values[row * matrix.columns + column];
  const { largest, typical, signed } = summarise(matrix);
  const logarithmic = largest > HEAVY_TAIL * typical;
  const reach = largest || 1;
  const share = (logarithmic ? scaleSymlog().constant(typical / 10) : scaleLinear()).domain([
    signed ? -reach : 0,
    reach,
  ]);
  const ramp = signed ? theme.signed : (t: number) => theme.signed(0.5 + t / 2);
  const elongated = Math.max(rows / columns, columns / rows) > 4;
  const viewport = new Viewport(
    { x0: 0.5, x1: columns + 0.5, y0: -rows - 0.5, y1: -0.5 },
    elongated ? "free" : "equal",
    camera,
  );

  /** The visible values along one side, in blocks of at least a pixel. */
  function visible(low: number, high: number, count: number, size: number, step: number) {
    const from = clamp(Math.floor((low - 0.5) / size), 0, count);
    const to = clamp(Math.ceil((high - 0.5) / size), 0, count);
    const block = Math.max(Math.ceil(step / size), 1);
    return { from, to, block, blocks: Math.ceil((to - from) / block) };
  }

  function paintEntries(surface: Surface): void {
    const { window, step } = viewport;
    const across = visible(window.x0, window.x1, matrix.columns, wide, step[0]);
    const down = visible(-window.y1, -window.y0, matrix.rows, tall, step[1]);
    if (across.blocks < 1 || down.blocks < 1) return;
    // A block shows its largest entry, so that a sparse matrix does not fade away.
    const peaks = new Float64Array(across.blocks * down.blocks);
    for (let row = down.from; row < down.to; row++) {
      const start = Math.floor((row - down.from) / down.block) * across.blocks;
      for (let column = across.from; column < across.to; column++) {
        const value = entry(row, column);
        const i = start + Math.floor((column - across.from) / across.block);
        if (Math.abs(value) > Math.abs(peaks[i])) peaks[i] = value;
      }
    }
    const image = new ImageData(across.blocks, down.blocks);
    const shade = shader(image, ramp);
    for (let i = 0; i < peaks.length; i++) shade(i, share(peaks[i]));
    const covered = {
      x0: across.from * wide + 0.5,
      x1: across.to * wide + 0.5,
      y0: -down.to * tall - 0.5,
      y1: -down.from * tall - 0.5,
    };
    surface.image(toCanvas(image), viewport.rectToPixels(covered));

    if (thinned || 1 / step[0] < 56 || 1 / step[1] < 18) return;
    for (const [i, value] of peaks.entries()) {
      const at = viewport.toPixel([
        across.from + (i % across.blocks) + 1,
        -(down.from + Math.floor(i / across.blocks) + 1),
      ]);
      const color = lab(ramp(share(value))).l > 55 ? "#111" : "#fff";
      surface.text(number(value, 4), at, { color, align: "middle" });
    }
  }

  function probe(at: Point): Tip | undefined {
    const [column, row] = viewport.toData(at).map((value, i) => Math.round(i === 0 ? value : -value));
    if (!contains(viewport.area, at) || row < 1 || row > rows || column < 1 || column > columns)
      return undefined;
    const value = number(entry(Math.floor((row - 1) / tall), Math.floor((column - 1) / wide)), 15);
    return {
      at,
      title: `${thinned ? "An entry near row" : "Row"} ${whole(row)}, column ${whole(column)}`,
      rows: [["value", value]],
    };
  }

  const scale = `${logarithmic ? "log scale" : "scale"} from ${number(signed ? -largest : 0, 4)} to ${number(largest, 4)}`;
  const crowded =
    Math.max(rows, columns) > 300 ? "Where entries share a pixel, it shows the largest in size." : undefined;
  return {
    title: `Heat map of a ${whole(rows)} × ${whole(columns)} product`,
    legend: [rampKey(`Proven entries, on a ${scale}`, ramp)],
    note: thinned
      ? `Only ${whole(matrix.rows)} × ${whole(matrix.columns)} of the entries are shown.`
      : crowded,
    paint(surface, frame) {
      paintAxes(
        surface,
        frame,
        viewport,
        theme,
        { label: "column", ordinals: columns },
        { label: "row", ordinals: -rows },
      );
      surface.clip(viewport.area, () => paintEntries(surface));
    },
    stops: () => [probe(middle(viewport.area))].filter((tip) => tip !== undefined),
    probe,
    move: (factor, shift) => viewport.move(factor, shift),
  };
}
