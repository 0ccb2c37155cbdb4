// Small data sets whose answers can be worked out by hand.

export const csv = (header, rows) => `${[header, ...rows].join("\n")}\n`;

const steps = (from, to, step) =>
  Array.from({ length: (to - from) / step + 1 }, (_, index) => from + index * step);

/** A grid of 0.5 over [−12, 12] × [−5, 5]: 1,029 points, the smallest ball of radius 13, a width of 10. */
export const GRID = steps(-12, 12, 0.5).flatMap((x) => steps(-5, 5, 0.5).map((y) => [x, y]));

/** Two 8 × 6 rectangles, far apart: two balls of radius 5, or two slabs of width 7/√2, cover them. */
export const TWO_BLOCKS = [0, 100].flatMap((offset) =>
  steps(0, 8, 1).flatMap((x) => steps(0, 6, 1).map((y) => [x + offset, y + offset])),
);

/** Its eigenvalues are 7, 3 and 1. */
export const SYMMETRIC = `%%MatrixMarket matrix coordinate integer symmetric
3 3 4
1 1 2
2 1 1
2 2 2
3 3 7
`;
