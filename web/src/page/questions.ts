// The nine questions as forms: which fields each has, and how their text becomes a Question.
import type { Form } from "../engine";
import type { Answer, Question, QuestionKind } from "../model";

/** The text of each field by its name. An absent field has its default. */
export type Entries = Record<string, string>;

export interface Field {
  name: string;
  label: string;
  type: "whole" | "positive" | "numbers" | "choice" | "switch";
  initial: string;
  choices?: Record<string, string>;
  hint?: string;
}

export const QUESTIONS: Record<QuestionKind, { title: string; about: string; glyph: string }> = {
  ball: {
    title: "Ball",
    about: "The smallest ball that holds every point.",
    glyph: "M12 3a9 9 0 1 0 0 18 9 9 0 0 0 0-18zM12 12l6.3-6.3",
  },
  width: {
    title: "Width",
    about: "The closest two parallel planes around every point.",
    glyph: "M2 13L19 4M5 20l17-9M8 14h0M12 12.5h0M16 9.5h0",
  },
  kcenter: {
    title: "k-center",
    about: "The smallest k equal balls that cover every point.",
    glyph: "M6.5 12a4.5 4.5 0 1 0 .01 0zM17.5 12a4.5 4.5 0 1 0 .01 0zM12 2.5a4.5 4.5 0 1 0 .01 0z",
  },
  kslab: {
    title: "k-slab",
    about: "The thinnest k equal slabs that cover every point.",
    glyph: "M2 16L20 4M4 20L22 8M4 4l18 12M2 8l18 12",
  },
  count: {
    title: "Count",
    about: "How many points lie in a region or on its boundary.",
    glyph: "M4 5h16v14H4zM8.5 10h0M15.5 9.5h0M11.5 14.5h0",
  },
  point: {
    title: "Point",
    about: "How many times one exact point is in the data.",
    glyph: "M12 3v5M12 16v5M3 12h5M16 12h5M12 12h0",
  },
  pca: {
    title: "PCA",
    about: "The directions in which the points vary most.",
    glyph: "M4 19L20 6M15.5 6H20v4.5M15.5 17L8.5 8",
  },
  eigen: {
    title: "Eigenpairs",
    about: "Eigenvalues and eigenvectors of a symmetric matrix.",
    glyph: "M7 4c4 0 5 16 11 16M11.8 11L6 20",
  },
  product: {
    title: "Product",
    about: "The product of this matrix and a second one.",
    glyph: "M7 4H4v16h3M17 4h3v16h-3M9 9l6 6M15 9l-6 6",
  },
};

export const formOf = (kind: QuestionKind): Form =>
  kind === "eigen" || kind === "product" ? "matrix" : "points";
/** Questions about matrices reveal no secret, so they spend no ticket. */
export const needsTicket = (kind: QuestionKind): boolean => formOf(kind) === "points" && kind !== "pca";

const AUTOMATIC = "Automatic";

const REGION_HINTS: Record<string, string> = {
  box: "Low and high for each column",
  ball: "The centre's coordinates, then the radius",
  slab: "The normal's coordinates, then low and high",
  polygon: "x and y of each corner",
};

function choice(name: string, label: string, choices: Record<string, string>): Field {
  return { name, label, type: "choice", choices, initial: Object.keys(choices)[0] };
}

const METRIC = choice("metric", "Distance", {
  euclidean: "Euclidean",
  manhattan: "Manhattan",
  chebyshev: "Chebyshev",
  haversine: "On the globe (km)",
});
const EXACT: Field = {
  name: "exact",
  label: "The exact optimum, not within 2×",
  type: "switch",
  initial: "",
};
const OPTIMALITY = choice("optimality", "Optimality by", { tree: "Case tree", gkr: "GKR circuit" });
const BUDGET: Field = { name: "budget_seconds", label: "Search time (s)", type: "positive", initial: "30" };
const FORMAT = choice("format", "Save the matrix as", { csv: ".csv", npy: ".npy", mtx: ".mtx" });

function optional(name: string, label: string, type: Field["type"] = "positive"): Field {
  return { name, label, type, initial: "", hint: AUTOMATIC };
}

export function fieldsOf(kind: QuestionKind, entries: Entries, claimed: boolean): Field[] {
  // A claim brings its own k.
  const k = (label: string, initial: string): Field =>
    claimed ? optional("k", label, "whole") : { name: "k", label, type: "whole", initial };
  switch (kind) {
    case "kcenter":
      if (entries.exact) return [EXACT, k("Balls (k)", "3"), METRIC, OPTIMALITY, BUDGET];
      return [EXACT, k("Balls (k)", "3"), METRIC];
    case "kslab":
      return [k("Slabs (k)", "2"), OPTIMALITY, BUDGET];
    case "width":
      return [BUDGET];
    case "count": {
      const hint = REGION_HINTS[entries.region ?? "box"];
      return [
        choice("region", "Region", { box: "Box", ball: "Ball", slab: "Slab", polygon: "Polygon" }),
        { name: "numbers", label: "Numbers", type: "numbers", initial: "", hint },
      ];
    }
    case "point":
      return [
        {
          name: "at",
          label: "Coordinates",
          type: "numbers",
          initial: "",
          hint: "One number for each column",
        },
      ];
    case "pca":
      return [k("Components (k)", "2"), optional("epsilon", "Tolerance"), FORMAT];
    case "eigen":
      return [
        k("Eigenpairs (k)", "3"),
        choice("which", "Which", { largest: "Largest", smallest: "Smallest", magnitude: "Largest in size" }),
        optional("epsilon", "Residual at most"),
        FORMAT,
      ];
    case "product":
      return [optional("space", "Sketch space", "whole"), optional("epsilon", "A claim's tolerance"), FORMAT];
    default:
      return [];
  }
}

function parseNumbers(field: Field, text: string): number[] {
  const words = text
    .replaceAll("−", "-")
    .split(/[\s,;()[\]]+/)
    .filter(Boolean);
  const wrong = words.find((word) => !Number.isFinite(Number(word)));
  if (wrong) throw new Error(`${field.label}: “${wrong}” is not a number.`);
  if (words.length === 0) throw new Error(`Fill in “${field.label}”. ${field.hint}, with commas between.`);
  return words.map(Number);
}

function parseField(field: Field, text: string): unknown {
  const value = Number(text);
  if (field.hint === AUTOMATIC && text.trim() === "") return undefined;
  switch (field.type) {
    case "choice":
      return text;
    case "switch":
      return text !== "";
    case "numbers":
      return parseNumbers(field, text);
    case "whole":
      if (Number.isSafeInteger(value) && value > 0) return value;
      throw new Error(`“${field.label}” must be a whole number, 1 or more.`);
    case "positive":
      if (Number.isFinite(value) && value > 0) return value;
      throw new Error(`“${field.label}” must be a number above 0.`);
  }
}

/** Takes an answer, or a whole saved result. */
function parseClaim(text: string): Answer {
  try {
    const claim = JSON.parse(text);
    return claim.answer ?? claim;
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
