// Numbers about files and progress. Those of a verdict are worded in Go, by internal/present.
const LOCALE = "en-US";

export const whole = (value: number): string => value.toLocaleString(LOCALE);

export const counted = (count: number, one: string, many = `${one}s`): string =>
  `${whole(count)} ${count === 1 ? one : many}`;

const rounded = (value: number): number => Number(value.toPrecision(3));

export function bytes(count: number): string {
  const units = ["B", "KB", "MB", "GB", "TB"];
  const step = Math.min(Math.floor(Math.log10(Math.max(count, 1) / 0.9995) / 3), units.length - 1);
  return `${rounded(count / 1000 ** step)} ${units[step]}`;
}

export function duration(seconds: number): string {
  if (seconds < 0.9995) return `${Math.max(1, Math.round(seconds * 1000))} ms`;
  return `${rounded(seconds)} s`;
}

export const sentence = (text: string): string =>
  `${text.charAt(0).toUpperCase()}${inert(text.slice(1), 2000)}.`;

/** Foreign text as one short line, with nothing that could hide or reorder its neighbours. */
export function inert(text: string, limit = 400): string {
  const line = text.slice(0, limit).replace(/[\p{C}\p{Zl}\p{Zp}]/gu, " ");
  return text.length > limit ? `${line}…` : line;
}
