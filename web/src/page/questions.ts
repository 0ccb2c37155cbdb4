// A question as a form: which fields it has, and how their text becomes a Question.
import type { Form } from "../engine";
import { type Answer, type Option, QUESTIONS, type Question, type QuestionKind } from "../model";
import { numbersOf, parseNumber, SHAPES, wordsOf } from "./places";

/** The text of each field by its name. An absent field has its default. */
export type Entries = Record<string, string>;

export interface Field {
  name: string;
  label: string;
  /** A place has a field for each column. */
  type: Option["type"] | "place";
  initial: string;
  optional?: boolean;
  choices?: Record<string, string>;
  hint?: string;
}

export const KINDS = Object.keys(QUESTIONS) as QuestionKind[];

export const formOf = (kind: QuestionKind): Form => (QUESTIONS[kind].matrices ? "matrix" : "points");

export const sentence = (phrase: string): string =>
  phrase.replace(/^(?!k )./, (letter) => letter.toUpperCase());

function choice(name: string, label: string, choices: Record<string, string>): Field {
  return { name, label, type: "choice", choices, initial: Object.keys(choices)[0] };
}

function fieldOf(option: Option, columns: string[], claimed: boolean): Field[] {
  const { name, key, label, type, choices, help } = option;
  if (choices) return [choice(key, label, choices)];
  if (SHAPES.includes(name)) return [{ name: key, label, type: "place", initial: "" }];
  if (name === "target") {
    const named = Object.fromEntries(columns.map((column) => [column, column]));
    return [{ ...choice(key, label, named), initial: columns.at(-1) ?? "" }];
  }
  if (name === "output")
    return claimed ? [] : [choice("format", label, { csv: ".csv", npy: ".npy", mtx: ".mtx" })];
  // A claim has its own box, and a question without a default budget does not search.
  if (type === "file" || (type === "seconds" && !option.initial)) return [];
  // A claim brings its own k.
  const brought = claimed && name === "k";
  const initial = brought ? "" : String(option.initial ?? "");
  const optional = brought || !(option.required || option.alternative);
  return [{ name: key, label, type, initial, optional, hint: optional ? "Automatic" : sentence(help) }];
}

export function fieldsOf(kind: QuestionKind, entries: Entries, columns: string[], claimed: boolean): Field[] {
  // A search is exact, so its tolerance bears only on a claim.
  const idle = kind === "nearest" && !claimed ? "epsilon" : undefined;
  const options = QUESTIONS[kind].options.filter(
    ({ name, needs }) => name !== idle && (!needs || entries[needs]),
  );
  const regions = options.filter((option) => option.alternative);
  const fields = options
    .filter((option) => !option.alternative)
    .flatMap((each) => fieldOf(each, columns, claimed));
  if (regions.length === 0) return fields;
  const region = regions.find(({ name }) => name === entries.region) ?? regions[0];
  return [
    choice(
      "region",
      regions[0].name === "at" ? "Search for" : "Region",
      Object.fromEntries(regions.map(({ name, label }) => [name, label])),
    ),
    ...fieldOf(region, columns, claimed),
    ...fields,
  ];
}

/** The form's text for those fields of an object that are options of the question, and no part of its answer. */
export function entriesOf(kind: QuestionKind, source: unknown): Entries {
  const given = Object(source) as Record<string, unknown>;
  const options = QUESTIONS[kind].options.filter(
    ({ key, type }) => given[key] && type !== "file" && !SHAPES.includes(key),
  );
  return Object.fromEntries(
    options.flatMap(({ name, key, type, alternative }) => [
      [key, type === "vectors" ? JSON.stringify(given[key]) : String(given[key])],
      ...(alternative ? [["region", name]] : []),
    ]),
  );
}

function parseField(field: Field, text: string): unknown {
  const value = Number(text);
  if (field.type === "switch") return text !== "";
  if (text.trim() === "") {
    if (field.optional) return undefined;
    throw new Error(`Fill in “${field.label}”.`);
  }
  switch (field.type) {
    case "numbers":
      return wordsOf(text).map((word) => parseNumber(field.label, word));
    case "vectors":
      return text
        .split(text.includes("]") ? "]" : /[\n;]/)
        .map((line) => wordsOf(line).map((word) => parseNumber(field.label, word)))
        .filter((vector) => vector.length > 0);
    case "whole":
      if (Number.isSafeInteger(value) && value > 0) return value;
      throw new Error(`“${field.label}” must be a whole number, 1 or more.`);
    case "positive":
    case "seconds":
      if (Number.isFinite(value) && value > 0) return value;
      throw new Error(`“${field.label}” must be a number above 0.`);
    default:
      return text;
  }
}

/** Takes an answer, or a whole saved result. */
function parseClaim(kind: QuestionKind, text: string): Answer {
  let claim: Answer & { verdict?: string; answer?: Answer };
  try {
    claim = JSON.parse(text);
  } catch {
    const { exampleClaim, matrixClaim } = QUESTIONS[kind];
    throw new Error(
      `The result is not JSON. Give ${exampleClaim ? `it like ${exampleClaim}` : matrixClaim}.`,
    );
  }
  // As floats, two long ids could become one.
  const exact = (_: string, value: unknown, context?: { source?: string }): unknown =>
    /^\d{16,}$/.test(context?.source ?? "") ? context?.source : value;
  if (claim?.labels) claim.labels = JSON.parse(text, exact).labels;
  if (claim === null) throw new Error("The result is empty.");
  return (claim.verdict && claim.answer) || claim;
}

/** Throws an error that names the field to mend. */
export function buildQuestion(
  kind: QuestionKind,
  fields: Field[],
  entries: Entries,
  columns: string[],
  claim?: string,
): Question {
  const parsed = fields
    .filter(({ name }) => name !== "region")
    .map((field): [string, unknown] => [
      field.name,
      field.type === "place"
        ? numbersOf(field.name, columns, entries)
        : parseField(field, entries[field.name] ?? field.initial),
    ]);
  const question: Question = { question: kind, ...Object.fromEntries(parsed) };
  if (!claim) return question;
  const answer = parseClaim(kind, claim);
  // What the result says of its own question is checked by asking just that.
  for (const [key, value] of parsed) {
    if (
      value !== undefined &&
      !QUESTIONS[kind].answer.includes(key) &&
      JSON.stringify(Object(answer)[key]) === JSON.stringify(value)
    )
      Reflect.deleteProperty(answer, key);
  }
  return { ...question, claim: answer };
}
