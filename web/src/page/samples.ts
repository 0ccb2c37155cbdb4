import type { Reading } from "../engine";
import type { QuestionKind } from "../model";
import type { Entries } from "./questions";

export interface Sample {
  file: string;
  title: string;
  about: string;
  credit: string;
  question: QuestionKind;
  options?: Entries;
  reading?: Reading;
  /** A result from elsewhere, to check. */
  result?: { name: string; text: string };
  /** An SVG path of dots in a 160 × 90 box. */
  thumbnail: string;
}

/** Filled in by the build, from scripts/samples.mjs. */
declare const BUILT_SAMPLES: Sample[];

export const SAMPLES = BUILT_SAMPLES;

export async function fetchSample(sample: Sample): Promise<File> {
  const response = await fetch(`samples/${sample.file}`).catch(() => undefined);
  if (!response?.ok) throw new Error(`The sample ${sample.file} could not be loaded. Reload the page.`);
  return new File([await response.blob()], sample.file, { lastModified: 0 });
}
