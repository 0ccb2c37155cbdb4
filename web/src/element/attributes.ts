// The element's attributes are the command's flags.
import type { Reading } from "../engine";
import { type Option, QUESTIONS, type Question } from "../model";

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

const READERS: Record<Option["type"], (text: string) => unknown> = {
  whole: number,
  positive: number,
  seconds: number,
  numbers,
  vectors: JSON.parse,
  choice: String,
  text: String,
  switch: (text) => text !== "false",
  file: JSON.parse,
};

const OPTIONS = new Map(
  Object.values(QUESTIONS)
    .flatMap((spec) => spec.options)
    .filter(({ name }) => name !== "space" && name !== "output")
    .map((option) => [option.name, option]),
);

export const ATTRIBUTES = [
  "src",
  "prover",
  "dataset",
  "columns",
  "weight",
  "where",
  "scale",
  "label",
  "label-rows",
  "question",
  ...OPTIONS.keys(),
];

export function questionOf(element: Element): Question {
  const fields = [...OPTIONS.values()].flatMap(({ name, key, type }) => {
    const text = element.getAttribute(name);
    try {
      return text === null ? [] : [[key, READERS[type](text)]];
    } catch (error) {
      throw new Error(`The attribute ${name} cannot be read: ${(error as Error).message}.`);
    }
  });
  const question = element.getAttribute("question");
  if (question === null) throw new Error('Set the attribute question, such as question="ball".');
  return Object.fromEntries([["question", question], ...fields]);
}

export function listOf(element: Element, name: string, separator: RegExp = /\s*,\s*/): string[] | undefined {
  const text = element.getAttribute(name)?.trim();
  return text ? text.split(separator) : undefined;
}

export function readingOf(element: Element): Reading {
  const text = (name: string): string | undefined => element.getAttribute(name) ?? undefined;
  const parsed = (name: string, json: string) => {
    try {
      return JSON.parse(json);
    } catch {
      throw new Error(`The attribute ${name} cannot be read: it is not JSON.`);
    }
  };
  const [where, scale] = [text("where"), text("scale")];
  return {
    columns: listOf(element, "columns"),
    weight: text("weight"),
    where: where?.startsWith("[") ? parsed("where", where) : where ? [where] : undefined,
    scale: scale === undefined || scale === "standard" ? scale : parsed("scale", scale),
    label: text("label"),
    label_rows: element.hasAttribute("label-rows"),
  };
}
