// The values of the controls for filters and scaling.
import type { Scaling } from "../model";

export const OPERATORS = ["=", "!=", "<", "<=", ">", ">="];

function quoted(text: string): string {
  if (!/[=!<>]|^["']/.test(text)) return text;
  return text.includes('"') ? `'${text}'` : `"${text}"`;
}

export const conditionOf = (column: string, operator: string, value: string): string =>
  quoted(column) + operator + quoted(value.trim());

/** Takes a StandardScaler's attributes too. */
export function scalingOf(json: unknown): Scaling | undefined {
  const { mean_, scale_, mean = mean_, scale = scale_ } = Object(json);
  const numbers = (list: unknown): boolean =>
    Array.isArray(list) && list.length > 0 && list.every(Number.isFinite);
  return numbers(mean) && numbers(scale) ? { mean, scale } : undefined;
}
