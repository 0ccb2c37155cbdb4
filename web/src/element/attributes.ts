// The element's attributes are the command's flags.
import type { Reading } from "../engine";
import type { Question } from "../model";

function numbers(text: string): number[] {
  const values = text
    .trim()
    .split(/\s*,\s*|\s+/)
    .map((part) => (part === "" ? Number.NaN : Number(part)));
  if (!values.every(Number.isFinite)) throw new Error("it takes finite numbers, separated by commas");
  return values;
}

function number(text: string): number {
  if (text.trim() === "" || !Number.isFinite(Number(text))) throw new Error("it takes a number");
  return Number(text);
}

const QUESTION_FIELDS: Record<string, (text: string) => unknown> = {
  question: String,
  k: number,
  exact: (text) => text !== "false",
  metric: String,
  optimality: String,
  budget: number,
  box: numbers,
  ball: numbers,
  slab: numbers,
  polygon: numbers,
  at: numbers,
  epsilon: number,
  which: String,
  claim: JSON.parse,
};

export const ATTRIBUTES = ["src", "prover", "dataset", "columns", "weight", ...Object.keys(QUESTION_FIELDS)];

export function questionOf(element: Element): Question {
  const fields = Object.entries(QUESTION_FIELDS).flatMap(([name, read]) => {
    const text = element.getAttribute(name);
    try {
      return text === null ? [] : [[name === "budget" ? "budget_seconds" : name, read(text)]];
    } catch (error) {
      throw new Error(`The attribute ${name} cannot be read: ${(error as Error).message}.`);
    }
  });
  if (!element.hasAttribute("question"))
    throw new Error('Set the attribute question, such as question="ball".');
  return Object.fromEntries(fields);
}

export function listOf(element: Element, name: string, separator: RegExp = /\s*,\s*/): string[] | undefined {
  const text = element.getAttribute(name)?.trim();
  return text ? text.split(separator) : undefined;
}

export function readingOf(element: Element): Reading {
  return { columns: listOf(element, "columns"), weight: element.getAttribute("weight") ?? undefined };
}
