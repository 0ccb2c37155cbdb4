const LOCALE = "en-US";
const DIGITS = 7;

export const whole = (value: number): string => value.toLocaleString(LOCALE);

export const counted = (count: number, one: string, many = `${one}s`): string =>
  `${whole(count)} ${count === 1 ? one : many}`;

/** The nearest number of so many significant digits. A large one gets an exponent, not made-up zeros. */
export function rounded(value: number, digits = DIGITS): string {
  const nearest = Number(value.toPrecision(digits));
  return Math.abs(nearest) >= 10 ** DIGITS ? nearest.toExponential() : String(nearest);
}

/** Rounds a proven bound away from what it bounds, so that the text is proven too. */
export function bound(value: number, direction: "up" | "down", digits = DIGITS): string {
  const sign = direction === "up" ? 1 : -1;
  const nearest = value.toExponential(digits - 1);
  if (sign * (Number(nearest) - value) >= 0) return String(Number(nearest));
  const [mantissa, exponent] = nearest.split("e");
  const moved = Number(`${Number(mantissa.replace(".", "")) + sign}e${Number(exponent) - digits + 1}`);
  return String(Number.isFinite(moved) ? moved : value);
}

export function point(coordinates: number[], shown = 6, spell: (value: number) => string = rounded): string {
  const head = coordinates.slice(0, shown).map((value) => spell(value));
  return `(${[...head, ...(coordinates.length > shown ? ["…"] : [])].join(", ")})`;
}

/** For a point that is said to be in the data: rounded, it would be another point. */
export const exactPoint = (coordinates: number[]): string => point(coordinates, 4, String);

export function bytes(count: number): string {
  const units = ["B", "KB", "MB", "GB", "TB"];
  const step = Math.min(Math.floor(Math.log10(Math.max(count, 1) / 0.9995) / 3), units.length - 1);
  return `${rounded(count / 1000 ** step, 3)} ${units[step]}`;
}

export function duration(seconds: number): string {
  if (seconds < 0.9995) return `${Math.max(1, Math.round(seconds * 1000))} ms`;
  return `${rounded(seconds, 3)} s`;
}

/** 2^log2 as odds in words, never better than the truth. */
export function odds(log2: number): string {
  const names = ["thousand", "million", "billion", "trillion", "quadrillion", "quintillion"];
  const zeros = Math.floor(-log2 * Math.log10(2));
  const step = Math.floor(zeros / 3);
  if (step < 1 || step > names.length) return `1 in 1e${zeros}`;
  return `1 in ${Math.floor(2 ** -log2 / 1000 ** step)} ${names[step - 1]}`;
}

/** Foreign text as one short line, with nothing that could hide or reorder its neighbours. */
export function inert(text: string, limit = 400): string {
  const line = text.slice(0, limit).replace(/[\p{C}\p{Zl}\p{Zp}]/gu, " ");
  return text.length > limit ? `${line}…` : line;
}
