// Every sentence of a verdict. They are built from proven numbers alone, never from the prover's text.
import type { Answer, Question, QuestionKind, Result, Verdict } from "../model";
import { bound, counted, exactPoint, point, rounded, whole } from "./format";

export const HEADLINES: Record<Verdict, string> = {
  verified: "Verified",
  rejected: "Rejected",
  refuted: "Refuted",
  bounded: "Bounded",
  unanswered: "Unanswered",
};

const SILENCES: Record<string, [what: string, next: string]> = {
  unreachable: [
    "The prover could not be reached.",
    "Check that it is running, that its address and token are right, and that it allows this page's origin.",
  ],
  disconnected: ["The prover hung up before the proof was complete.", "Ask again."],
  timeout: ["The prover took too long.", "Ask again, or ask an easier question."],
  unsupported: ["The prover does not take this question.", "Update the older side, or use another prover."],
  "no-dataset": ["The prover has no copy of this data.", "Send it one, or choose one of its data sets."],
  "other-data": [
    "The prover says that its copy differs from the data that you sketched.",
    "Choose another of its data sets, or send it a copy.",
  ],
  "bad-data": ["The prover cannot use its copy for this question.", "Check the data set and the columns."],
  "over-limit": [
    "The question is over one of the prover's limits.",
    "Ask a smaller one, or use another prover.",
  ],
  busy: ["The prover is busy.", "Ask again in a moment."],
  failed: ["The prover gave up.", "Ask again, or use another prover."],
};

export const silence = (cause = "failed"): [what: string, next: string] => SILENCES[cause] ?? SILENCES.failed;

/** The foreign part of an unanswered result's reason. The rest repeats `silence` for the command line. */
export const hearsayOf = ({ reason = "" }: Result): string =>
  /\(it says: "(.*)"\)$/.exec(reason)?.[1].replaceAll('\\"', '"') ?? reason;

/** What the bracket of a question is on. */
export const measure = (kind: QuestionKind): string =>
  kind === "width" || kind === "kslab" ? "width" : "radius";

function countedRegion(question: Question): string {
  return `the ${(["box", "ball", "slab", "polygon"] as const).find((name) => question[name]) ?? "region"}`;
}

function shapeSentence(question: Question, result: Result): string {
  const { lower, upper, points, answer } = result;
  if (lower === undefined || upper === undefined) return "No bounds are proven.";
  const all = points === 1 ? "the one point" : `all ${whole(points)} points`;
  const size = measure(result.question);
  const unit = question.metric === "haversine" ? " km" : "";
  const k = question.k ?? (answer?.centers ?? answer?.slabs)?.length ?? 1;
  const shapes = counted(k, size === "radius" ? "ball" : "slab");
  const atMost = `${size} ${bound(upper, "up")}${unit}`;
  const atLeast = `no ${size} below ${bound(lower, "down")}${unit} can`;
  const meet = result.optimal && rounded(lower) === rounded(upper);
  const best = `${rounded(upper)}${unit}`;

  if (question.claim) {
    return `Your claim holds: it covers ${all} with ${meet ? `${size} ${best}, which is optimal` : `${atMost}, and ${atLeast}`}.`;
  }
  if (!meet) return `${shapes} of ${atMost} can cover ${all}, and ${atLeast}.`;
  if (result.question === "ball") return `The smallest ball that holds ${all} has radius ${best}.`;
  if (result.question === "width") return `The thinnest slab that holds ${all} has width ${best}.`;
  return `The least ${size} at which ${shapes} can cover ${all} is ${best}.`;
}

/** How far the numbers of a matrix question can be from the truth. */
function accuracy({ error_bound: error }: Answer): string {
  if (error === undefined) return "with no bound on the error";
  return error === 0 ? "exactly" : `to within ${bound(error, "up", 2)}`;
}

function provenSentence(question: Question, result: Result): string {
  const { answer = {}, points } = result;
  const count = answer.count ?? 0;
  const whose = question.claim ? "your" : "the";
  switch (result.question) {
    case "count":
      return `Exactly ${whole(count)} of the ${counted(points, "point")} ${count === 1 ? "lies" : "lie"} in ${countedRegion(question)}.`;
    case "point":
      return count === 0
        ? `The point ${exactPoint(question.at ?? [])} is not in the data.`
        : `The point ${exactPoint(question.at ?? [])} is in the data exactly ${count === 1 ? "once" : `${whole(count)} times`}.`;
    case "product":
      return `Every entry of ${whose} ${answer.rows} × ${answer.columns} product is right, ${accuracy(answer)}.`;
    case "eigen":
      return `The matrix is symmetric, with eigenvalues of about ${point(answer.values ?? [], 4)}${question.claim ? " for your vectors" : ""}; in full, they are right ${accuracy(answer)}.`;
    case "pca": {
      const variances = answer.variances ?? [];
      const leading =
        variances.length === 1
          ? "first principal component has variance"
          : `first ${variances.length} principal components have variances`;
      return `${question.claim ? "Your claim holds: the" : "The"} ${leading} ${point(variances, 4)}, over ${counted(points, "point")}.`;
    }
    default:
      return shapeSentence(question, result);
  }
}

/** One plain sentence on what is now proven. */
export function sentence(question: Question, result: Result): string {
  switch (result.verdict) {
    case "rejected":
      return "The prover's proof failed a check, so its answer cannot be trusted.";
    case "unanswered":
      return silence(result.cause)[0];
    case "refuted":
      if (result.answer?.worst)
        return `Your claim is false: it is wrong in row ${result.answer.worst.row}, column ${result.answer.worst.column}.`;
      return result.counterexample
        ? `Your claim is false: the point ${exactPoint(result.counterexample)} is in the data, and lies outside.`
        : "Your claim is proven false.";
    case "bounded":
      return question.claim
        ? "Your claim is too close to call: it is neither proven nor refuted."
        : provenSentence(question, result);
    case "verified":
      return provenSentence(question, result);
  }
}

export function nextStep(question: Question, result: Result): string | undefined {
  switch (result.verdict) {
    case "rejected":
      return "Nothing is proven. Do not use the answer: ask another prover, or tell whoever runs this one.";
    case "unanswered":
      return `Nothing is proven, for or against. ${silence(result.cause)[1]}`;
    case "refuted":
      return "Remove the claim and ask again to get the right answer.";
    case "bounded":
      if (question.claim) return "Widen the claim or its tolerance a little, and ask again.";
      if (result.lower === undefined)
        return "Use these error bars as they are, or accept a larger tolerance.";
      if (measure(result.question) === "width" || question.exact) {
        return "Use the bracket as it is, or narrow it: give the prover more search time.";
      }
      return "The bounds hold, but are wider than you asked for. Use them as they are, or choose fewer columns.";
    default:
      return undefined;
  }
}

/** An answer in a few words, for one that the prover claimed and did not prove. */
export function summary(answer: Answer): string {
  if (answer.count !== undefined) return `a count of ${whole(answer.count)}`;
  if (answer.center) return `a ball of radius ${rounded(answer.radius ?? 0)} around ${point(answer.center)}`;
  if (answer.centers)
    return `${counted(answer.centers.length, "ball")} of radius ${rounded(answer.radius ?? 0)}`;
  if (answer.normal) {
    const length = Math.sqrt(answer.normal.reduce((sum, value) => sum + value * value, 0));
    return `a slab of width ${rounded(((answer.high ?? 0) - (answer.low ?? 0)) / length)}`;
  }
  if (answer.slabs) return counted(answer.slabs.length, "slab");
  if (answer.values) return `the eigenvalues ${point(answer.values)}`;
  if (answer.variances) return `the variances ${point(answer.variances)}`;
  return `a ${answer.rows} × ${answer.columns} product`;
}
