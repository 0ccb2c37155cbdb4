// What the visitor has opened, and what waits for data: a result, or a link's question.
import { batch, signal } from "@preact/signals";
import { publicKind, type Reading } from "../engine";
import { Data, isMatrixFile, isSketchFile } from "./data";
import { engine } from "./engine";
import { inputsOf, pathOf, titleOf } from "./files";
import { type Linked, readLink } from "./link";
import { Prover } from "./prover";
import { formOf } from "./questions";
import { type Claim, claimOfFile, claimOfText, sortOut } from "./recognise";
import { fetchSample, SAMPLES, type Sample } from "./samples";
import { SavedProof } from "./saved-proof";
import { askToPersist, type StoredSketch } from "./storage";
import { type Start, Workbench } from "./workbench";

export const prover = new Prover();
export const workbench = signal<Workbench | undefined>(undefined);
export const savedProof = signal<SavedProof | undefined>(undefined);
export const problem = signal("");
export const waitingClaim = signal<Claim | undefined>(undefined);
export const waitingLink = signal<Linked | undefined>(undefined);
let latestOpening = 0;

export function show(opened?: Workbench | SavedProof): void {
  // One history entry, so that Back returns to the samples.
  if (opened && !workbench.value && !savedProof.value) history.pushState(null, "");
  workbench.value?.close();
  savedProof.value?.close();
  const [bench, saved] = opened instanceof SavedProof ? [undefined, opened] : [opened, undefined];
  batch(() => {
    workbench.value = bench;
    savedProof.value = saved;
    problem.value = "";
    if (opened) waitingClaim.value = waitingLink.value = undefined;
  });
  const name = bench?.data.name ?? saved?.file.name;
  document.title = name ? `${name} · Sketchproof` : "Sketchproof";
  scrollTo(0, 0);
}

function report(error: Error): void {
  problem.value = error.message;
}

function waiting(): Start {
  const [claim, link] = [waitingClaim.value, waitingLink.value];
  return { claim, kind: link?.kind ?? claim?.kinds[0], entries: link?.entries };
}

async function open(start: Start, load: () => Promise<Data>): Promise<void> {
  const opening = ++latestOpening;
  try {
    const data = await load();
    if (opening !== latestOpening) return data.task.cancel();
    if (!start.sample) askToPersist();
    show(new Workbench(data, prover, start));
  } catch (error) {
    if (opening === latestOpening) report(error as Error);
  }
}

/** Each kind of file that the page opens has a line here. */
async function dataOf(files: File[], { kind }: Start): Promise<Data> {
  for (const file of files) {
    if (pathOf(file) !== file.name || !(await isSketchFile(file))) continue;
    if (files.length > 1) throw new Error(`${file.name} is a sketch or a seal: open it alone.`);
    return Data.fromSketchFile(file);
  }
  const link = waitingLink.value;
  const form = isMatrixFile(pathOf(files[0]).split("/")[0]) ? "matrix" : formOf(kind ?? "ball");
  return Data.fromFiles(files, form, link?.data === titleOf(inputsOf(files)) ? link.reading : undefined);
}

function take(claim: Claim): void {
  problem.value = "";
  if (workbench.value) workbench.value.bring(claim);
  else {
    if (savedProof.value) show();
    waitingClaim.value = claim;
  }
}

/** Opens a proof file if there is one. A seal that comes with it, or after it, is the reader's own. */
async function openProof(files: File[]): Promise<boolean> {
  const kinds = await Promise.all(files.slice(0, 3).map(publicKind));
  const proof = files.find((file, i) => kinds[i] === "proof" || /\.proof$/i.test(file.name));
  const seal = files.find((_, i) => kinds[i] === "seal");
  if (!proof && !(seal && savedProof.value)) return false;
  if (files.some((file) => file !== proof && file !== seal))
    throw new Error("Open one proof at a time: alone, or with its seal.");
  latestOpening++;
  if (proof) show(new SavedProof(proof, engine));
  savedProof.value?.check(seal);
  return true;
}

async function openAny(files: File[]): Promise<void> {
  const { data, claim } = await sortOut(files, Boolean(workbench.value));
  if (data.length === 0) return claim && take(claim);
  const start = claim ? { ...waiting(), claim, kind: claim.kinds[0] } : waiting();
  return open(start, () => dataOf(data, start));
}

/** Takes data, a result, or both; or a proof. */
export function openFiles(files: File[]): Promise<unknown> {
  return openProof(files)
    .then<unknown>((opened) => opened || openAny(files))
    .catch(report);
}

/** Takes one file as a result, whatever it looks like, unless it is a proof. */
export function openResult(files: File[]): Promise<unknown> {
  if (files.length > 1) return openFiles(files);
  return openProof(files)
    .then<unknown>((opened) => opened || claimOfFile(files[0]).then(take))
    .catch(report);
}

export function openStored(sketch: StoredSketch): Promise<void> {
  return open(waiting(), () => Data.fromStored(sketch));
}

export function openSample(
  sample: Sample,
  start?: Start,
  reading: Reading | undefined = sample.reading,
): Promise<void> {
  const { question, options, result } = sample;
  const claim = result && claimOfText(result.text, result.name);
  const settled = { sample, ...(start ?? { kind: question, entries: options, claim }) };
  return open(settled, async () =>
    Data.fromFiles([await fetchSample(sample)], formOf(settled.kind ?? question), reading),
  );
}

/** Returns whether a link has chosen the prover. */
export function followLink(): boolean {
  try {
    const link = readLink(location.hash);
    if (!link) return false;
    history.replaceState(null, "", location.pathname + location.search);
    waitingLink.value = link;
    waitingClaim.value = link.claim ? claimOfText(link.claim, "the link's result") : undefined;
    const sample = SAMPLES.find(({ title }) => title === link.sample);
    if (sample) openSample(sample, waiting(), link.reading);
    if (link.prover && link.prover !== prover.url.value) prover.connect(link.prover, "");
    return Boolean(link.prover);
  } catch (error) {
    report(error as Error);
    return false;
  }
}
