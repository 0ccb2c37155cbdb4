// Scenes for the plot's tests. The answers are simple covers, true but not optimal.

export function random(seed) {
  let state = seed;
  const uniform = () => {
    state = (state * 48271) % 2147483647;
    return state / 2147483647;
  };
  return () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
}

export function blobs(centers, spread, count = 3000) {
  const normal = random(7);
  return Array.from({ length: count }, (_, i) =>
    centers[i % centers.length].map((c) => c + spread * normal()),
  );
}

/** Halves a box, one column after another, until few points are left in each part. */
export function cellsOf(points, most = 12) {
  const size = 2 ** Math.ceil(Math.log2(Math.max(...points.flat().map(Math.abs))));
  const dimension = points[0].length;
  const split = (inside, lo, hi, depth) => {
    if (inside.length === 0) return [];
    if (depth >= 12 * dimension || (inside.length <= most && depth >= 6 * dimension)) {
      return [{ lo, hi, count: inside.length }];
    }
    const i = depth % dimension;
    const middle = (lo[i] + hi[i]) / 2;
    const [below, above] = [true, false].map((side) => inside.filter((point) => point[i] < middle === side));
    return [
      ...split(below, lo, hi.with(i, middle), depth + 1),
      ...split(above, lo.with(i, middle), hi, depth + 1),
    ];
  };
  return split(points, Array(dimension).fill(-size), Array(dimension).fill(size), 0);
}

export function verified(columns, points, question, answer, more = {}) {
  const result = { verdict: "verified", question: question.question, columns, points: points.length, answer };
  return {
    columns,
    question,
    sample: points.slice(0, 1500).flat(),
    result: { ...result, cells: cellsOf(points), ...more },
  };
}

const radians = (degrees) => (degrees * Math.PI) / 180;

export const METRICS = {
  euclidean: (a, b) => Math.hypot(...a.map((x, i) => x - b[i])),
  manhattan: (a, b) => a.reduce((sum, x, i) => sum + Math.abs(x - b[i]), 0),
  chebyshev: (a, b) => Math.max(...a.map((x, i) => Math.abs(x - b[i]))),
  haversine(a, b) {
    const [dLat, dLon] = [0, 1].map((i) => Math.sin(radians(a[i] - b[i]) / 2) ** 2);
    return (
      2 * 6371.0088 * Math.asin(Math.sqrt(dLat + Math.cos(radians(a[0])) * Math.cos(radians(b[0])) * dLon))
    );
  },
};

export function kcenter(columns, points, centers, metric = "euclidean") {
  const gaps = points.map((point) => Math.min(...centers.map((center) => METRICS[metric](point, center))));
  const order = [...gaps.keys()].sort((a, b) => gaps[b] - gaps[a]);
  const witnesses = order.slice(0, centers.length + 1).map((i) => points[i]);
  const question = { question: "kcenter", k: centers.length, metric };
  return verified(columns, points, question, { centers, radius: gaps[order[0]] }, { witnesses });
}

export function width(columns, points, normal) {
  const height = (point) => point.reduce((sum, x, i) => sum + x * normal[i], 0);
  const sorted = points.toSorted((a, b) => height(a) - height(b));
  const witnesses = [sorted[0], sorted.at(-1)];
  const [low, high] = witnesses.map(height);
  return verified(columns, points, { question: "width" }, { normal, low, high }, { witnesses });
}

export function withWitnesses(question, answer, points) {
  const columns = points[0].map((_, i) => `c${i}`);
  return {
    columns,
    question,
    result: { verdict: "verified", question: question.question, answer, witnesses: points },
  };
}
