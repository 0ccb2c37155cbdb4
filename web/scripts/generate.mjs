// Seeded made-up data, so that every build ships the same bytes.
import { randomLcg, randomNormal } from "d3-random";

function seeded(seed) {
  const uniform = randomLcg(seed);
  return { uniform, normal: randomNormal.source(uniform)() };
}

const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const round = (rows, decimals) => rows.map((row) => row.map((value) => Number(value.toFixed(decimals))));

export function clusters() {
  const { normal } = seeded(0.1);
  const centers = [
    [-42, 12],
    [-14, -17],
    [2, 21],
    [28, -10],
    [49, 19],
  ];
  return round(
    times(6000, (index) => centers[index % centers.length].map((mean) => mean + 3.4 * normal())),
    3,
  );
}

export function crossingLines() {
  const { uniform } = seeded(0.2);
  const point = (index) => {
    const x = 100 * uniform() - 50;
    const y = index % 2 ? 0.45 * x + 3 : -0.3 * x - 2;
    return [x, y + 3 * (uniform() - 0.5)];
  };
  return round(times(3000, point), 3);
}

export function plate() {
  const { uniform, normal } = seeded(0.3);
  const point = () => {
    const x = 120 * uniform() - 60;
    const y = 80 * uniform() - 40;
    return [x, y, 0.22 * x - 0.12 * y + 2.5 * Math.sin(x / 19) * Math.cos(y / 15) + 0.2 * normal()];
  };
  return round(times(6000, point), 3);
}

/** A two-armed spiral. Whole numbers in sorted order keep a million rows small when gzipped. */
export function galaxy() {
  const { uniform, normal } = seeded(0.4);
  const star = (index) => {
    if (index % 5 === 0) return [45 * normal(), 36 * normal()];
    const along = uniform() ** 1.4;
    const angle = 7.2 * along + Math.PI * (index % 2);
    const radius = 50 + 420 * along;
    const spread = 12 + 12 * along;
    return [radius * Math.cos(angle) + spread * normal(), 0.8 * radius * Math.sin(angle) + spread * normal()];
  };
  return times(1e6, (index) => star(index).map(Math.round)).sort((p, q) => p[0] - q[0] || p[1] - q[1]);
}

/** Random sign vectors and their negatives: the smallest ball is centred at 0, with radius √columns. */
export function almostOrthogonal(pairs, columns) {
  const { uniform } = seeded(0.5);
  const vectors = times(pairs, () => times(columns, () => (uniform() < 0.5 ? -1 : 1)));
  return vectors.flatMap((vector) => [vector, vector.map((sign) => -sign)]);
}

/** The edges [i, j], i > j, of a random graph that is dense within each community. */
export function communityGraph(sizes) {
  const { uniform } = seeded(0.6);
  const community = sizes.flatMap((size, index) => times(size, () => index));
  const pairs = community.flatMap((_, i) => times(i, (j) => [i, j]));
  return pairs.filter(([i, j]) => uniform() < (community[i] === community[j] ? 0.4 : 0.02));
}
