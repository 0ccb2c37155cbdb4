// A link holds the question and the prover's address, after the #, which no server sees.
// It never holds a token, a sketch or a row.
import type { Reading } from "../engine";
import type { QuestionKind } from "../model";
import { type Entries, KINDS } from "./questions";
import { scalingOf } from "./shaping";
import type { Workbench } from "./workbench";

const VERSION = "1";
const MAX_CLAIM_LENGTH = 4000;

export interface Linked {
  kind: QuestionKind;
  entries: Entries;
  prover?: string;
  /** The data's name, and how it was read. */
  data: string;
  reading: Reading;
  sample?: string;
  claim?: string;
}

/** Also says whether the result to be checked had to stay behind. */
export function linkTo(bench: Workbench): { url: string; whole: boolean } {
  const { checked } = bench;
  const claim = checked?.text && checked.text.length <= MAX_CLAIM_LENGTH ? checked.text : undefined;
  const json = (value: object): string => JSON.stringify(value).replace(/^{}$/, "");
  const fields = Object.entries({
    link: VERSION,
    question: bench.kind.value,
    options: json(bench.entries),
    prover: bench.prover.url.value,
    data: bench.data.name,
    reading: json(bench.data.reading.value),
    sample: bench.sample?.title,
    claim,
  }).filter((field): field is [string, string] => Boolean(field[1]));
  const url = `${location.origin}${location.pathname}#${new URLSearchParams(fields)}`;
  return { url, whole: !checked || claim !== undefined };
}

const isText = (value: unknown): value is string => typeof value === "string";
const texts = (value: unknown): string[] | undefined =>
  Array.isArray(value) ? value.filter(isText) : undefined;
const textsByName = (value: unknown): Entries =>
  Object.fromEntries(
    Object.entries(Object(value)).filter((entry): entry is [string, string] => isText(entry[1])),
  );

/** Anyone may have written it, so only text in the expected places is kept. */
export function readLink(hash: string): Linked | undefined {
  const fields = new URLSearchParams(hash.slice(1));
  if (!fields.has("link")) return undefined;
  const kind = KINDS.find((each) => each === fields.get("question"));
  if (fields.get("link") !== VERSION || !kind)
    throw new Error("This link is for another version of the page.");
  const json = (name: string): Record<string, unknown> => {
    try {
      return Object(JSON.parse(fields.get(name) ?? "{}"));
    } catch {
      throw new Error("This link is damaged, or was cut short.");
    }
  };
  const reading = json("reading");
  const { weight, label } = textsByName(reading);
  return {
    kind,
    entries: textsByName(json("options")),
    prover: fields.get("prover") ?? undefined,
    data: fields.get("data") ?? "",
    reading: {
      columns: texts(reading.columns),
      weight,
      dialect: textsByName(reading.dialect),
      where: texts(reading.where),
      scale: reading.scale === "standard" ? "standard" : scalingOf(reading.scale),
      label,
      label_rows: reading.label_rows === true,
    },
    sample: fields.get("sample") ?? undefined,
    claim: fields.get("claim") ?? undefined,
  };
}
