// A question as a form: which fields it has, and how their text becomes a Question.
import type { Form } from "../engine";
import { type Answer, type Option, QUESTIONS, type Question, type QuestionKind } from "../model";

/** The text of each field by its name. An absent field has its default. */
export type Entries = Record<string, string>;

export interface Field {
  name: string;
  label: string;
  type: Option["type"];
  initial: string;
  choices?: Record<string, string>;
  hint?: string;
  /** Its numbers are a box's limits, which may be infinite. */
  openSides?: boolean;
}

export const formOf = (kind: QuestionKind): Form => (QUESTIONS[kind].matrices ? "matrix" : "points");

export const sentence = (phrase: string): string => phrase[0].toUpperCase() + phrase.slice(1);

const AUTOMATIC = "Automatic";

function choice(name: string, label: string, choices: Record<string, string>): Field {
  return { name, label, type: "choice", choices, initial: Object.keys(choices)[0] };
}

function fieldOf(option: Option, claimed: boolean): Field[] {
  const { name, key, label, type, choices, help } = option;
  if (choices) return [choice(key, label, choices)];
  if (name === "output") return [choice("format", label, { csv: ".csv", npy: ".npy", mtx: ".mtx" })];
  // A claim has its own box, and a question without a default budget does not search.
  if (type === "file" || (type === "seconds" && !option.initial)) return [];
  // A claim brings its own k.
  const initial = claimed && name === "k" ? "" : String(option.initial ?? "");
  const needed = option.required && !(claimed && name === "k");
  return [{ name: key, label, type, initial, hint: needed || initial ? sentence(help) : AUTOMATIC }];
}

export function fieldsOf(kind: QuestionKind, entries: Entries, claimed: boolean): Field[] {
  const options = QUESTIONS[kind].options.filter(({ needs }) => !needs || entries[needs]);
  const regions = options.filter((option) => option.alternative);
  const fields = options.filter((option) => !option.alternative).flatMap((each) => fieldOf(each, claimed));
  if (regions.length === 0) return fields;
  const { help, key, type } = regions.find(({ name }) => name === entries.region) ?? regions[0];
  const label = kind === "nearest" ? "Near to" : "Region";
  const hint = type === "vectors" ? "One number for each column, and a semicolon after each query" : sentence(help);
  return [
    choice("region", label, Object.fromEntries(regions.map((each) => [each.name, each.label]))),
    { name: "numbers", label: "Numbers", type, initial: "", hint, openSides: key === "box" },
    ...fields,
  ];
}

/** JSON has no infinity. As a box's limit, the largest float holds the same points. */
function closeSide(word: string, place: number): string {
  const open = place % 2 === 0 ? /^-(inf|infinity|∞)$/i : /^\+?(inf|infinity|∞)$/i;
  return open.test(word) ? String(place % 2 === 0 ? -Number.MAX_VALUE : Number.MAX_VALUE) : word;
}

function parseNumbers(field: Field, text: string): number[] {
  const words = text
    .replaceAll("−", "-")
    .split(/[\s,;()[\]]+/)
    .filter(Boolean)
    .map((word, place) => (field.openSides ? closeSide(word, place) : word));
  const wrong = words.find((word) => !Number.isFinite(Number(word)));
  if (wrong) throw new Error(`${field.label}: “${wrong}” is not a number.`);
  if (words.length === 0) throw new Error(`Fill in “${field.label}”. ${field.hint}.`);
  return words.map(Number);
}

function parseField(field: Field, text: string): unknown {
  const value = Number(text);
  if (field.type === "switch") return text !== "";
  if (field.hint === AUTOMATIC && text.trim() === "") return undefined;
  switch (field.type) {
    case "numbers":
      return parseNumbers(field, text);
    case "vectors":
      return text
        .replace(/[\s;,\]]+$/, "")
        .split(/[;\n]|\]\s*,/)
        .map((vector) => parseNumbers(field, vector));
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
function parseClaim(text: string): Answer {
  try {
    const claim = JSON.parse(text);
    return (claim?.verdict && claim.answer) || claim;
  } catch {
    throw new Error('The claim is not JSON. One for a ball looks like {"center": [0, 0], "radius": 1}.');
  }
}

/** Throws an error that names the field to mend. */
export function buildQuestion(kind: QuestionKind, fields: Field[], entries: Entries): Question {
  const parsed = fields.map((field) => [field.name, parseField(field, entries[field.name] ?? field.initial)]);
  const { region, numbers, ...rest } = Object.fromEntries(parsed);
  const question: Question = { question: kind, ...rest, ...(region && { [region]: numbers }) };
  if (entries.claim?.trim()) question.claim = parseClaim(entries.claim);
  return question;
}
