// Tells a result from data, and which question it answers. It only suggests: the verifier reads the claim.
import { QUESTIONS, type QuestionKind } from "../model";
import { pathOf } from "./files";
import { type Entries, entriesOf, KINDS } from "./questions";

const MAX_JSON_BYTES = 16 << 20;

/** A result from elsewhere: JSON as text, or a table or matrix as a file. */
export interface Claim {
  name?: string;
  text?: string;
  file?: File;
  /** The questions that it fits best, the likeliest first. */
  kinds: QuestionKind[];
  /** Whether its content shows that it is no data. */
  certain?: boolean;
  /** The options that it came with. */
  entries?: Entries;
}

/** Other libraries' names for the fields of an answer. */
const ALIASES: [RegExp, string][] = [
  [/^(cluster_centers|centres|centroids)$/, "centers"],
  [/^(centre|centroid)$/, "center"],
  [/^(squared_radius|radius_squared)$/, "radius"],
  [/^cluster_sizes$/, "sizes"],
  [/^(coef|coefs|params)$/, "coefficients"],
  [/^explained_variance$/, "variances"],
  [/^(indices|ids)$/, "labels"],
];

/** No table has such a column. */
const TELLING = ["centers", "coefficients", "components", "slabs"];

/** Where several questions fit alike, people most often mean these. */
const USUAL = ["kmeans", "summary"];

const BY_NAME: [RegExp, string][] = [
  [/(^|[^a-z])(centers|centres|centroids)/i, "centers"],
  [/(^|[^a-z])coef/i, "coefficients"],
  [/(^|[^a-z])components/i, "components"],
  [/eigen_?vec/i, "values"],
  [/(^|[^a-z])product\./i, "worst"],
];

export const takesClaim = (kind: QuestionKind): boolean =>
  QUESTIONS[kind].options.some(({ name }) => name === "claim");

function canonical(key: string): string {
  const name = key.replace(/_$/, "");
  return ALIASES.find(([pattern]) => pattern.test(name))?.[1] ?? name;
}

function bestFor(fields: string[], among = KINDS.filter(takesClaim)): [QuestionKind[], number] {
  const score = (kind: QuestionKind): number =>
    fields.filter((field) => QUESTIONS[kind].answer.includes(field)).length;
  const best = Math.max(1, ...among.map(score));
  const kinds = among.filter((kind) => score(kind) === best);
  return [kinds.sort((a, b) => Number(USUAL.includes(b)) - Number(USUAL.includes(a))), best];
}

export function claimOfText(text: string, name?: string): Claim {
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch {}
  if (typeof json !== "object" || !json) return { name, text, kinds: [] };
  if (Array.isArray(json))
    return { name, text, kinds: bestFor([Array.isArray(json[0]) ? "centers" : "center"])[0] };

  const { verdict, question, asked } = json as Record<string, unknown>;
  const saved = KINDS.find((kind) => verdict && kind === question);
  if (saved) return { name, text, kinds: [saved], certain: true, entries: entriesOf(saved, asked) };
  const fields = Object.keys(json).map(canonical);
  const [kinds, matched] = bestFor(
    fields,
    KINDS.filter((kind) => QUESTIONS[kind].exampleClaim),
  );
  const others = fields.filter((field) => !QUESTIONS[kinds[0]]?.options.some(({ key }) => key === field));
  const certain =
    kinds.length > 0 && (2 * matched > others.length || fields.some((field) => TELLING.includes(field)));
  return { name, text, kinds, certain, entries: kinds.length > 0 ? entriesOf(kinds[0], json) : undefined };
}

const isJSON = async (file: File): Promise<boolean> =>
  /\.json$/i.test(file.name) || /^\s*[[{]/.test(await file.slice(0, 64).text());

export async function claimOfFile(file: File): Promise<Claim> {
  if (file.size <= MAX_JSON_BYTES && (await isJSON(file))) return claimOfText(await file.text(), file.name);
  const field = BY_NAME.find(([pattern]) => pattern.test(file.name))?.[1];
  return { name: file.name, file, kinds: field ? bestFor([field])[0] : [] };
}

/** Picks out a result. A table counts as one only by its name, and only beside data. */
export async function sortOut(files: File[], hasData: boolean): Promise<{ data: File[]; claim?: Claim }> {
  for (const file of files.filter((each) => pathOf(each) === each.name)) {
    const claim = await claimOfFile(file);
    const named =
      BY_NAME.some(([pattern]) => pattern.test(file.name)) || (claim.text && /result|claim/i.test(file.name));
    if (claim.certain || (named && (hasData || files.length > 1)))
      return { data: files.filter((other) => other !== file), claim };
  }
  return { data: files };
}
