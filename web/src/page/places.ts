// A region or a point, as a field for each column. Fields go by the columns' names, so
// that neither the order of the file nor that of the plot can swap two numbers.
import type { Entries } from "./questions";

/** JSON has no infinity. As a limit, the largest float holds the same points. */
const UNBOUNDED = Number.MAX_VALUE;

export interface Slot {
  /** Its key among the entries. */
  key: string;
  label: string;
  /** What it means if left empty, unless it must be filled. */
  blank?: number;
  hint?: string;
}

/** Row after row, the slots are the numbers of the option. */
export interface Grid {
  heads: string[];
  rows: { name: string; slots: Slot[] }[];
}

export const SHAPES = ["box", "ball", "slab", "polygon", "at"];

const distinct = (columns: string[]): string[] =>
  columns.map((name, i) => (name && columns.indexOf(name) === i ? name : `${name || "column"} (${i + 1})`));

/** A polygon has a row for each of its corners and one to spare, and at least so many. */
export function gridOf(shape: string, columns: string[], entries: Entries, corners = 3): Grid {
  const names = distinct(columns);
  const slot = (label: string, blank?: number, hint?: string): Slot => ({
    key: `${shape} ${label}`,
    label,
    blank,
    hint,
  });
  const each = (head: string, blank?: number): Grid["rows"] =>
    names.map((name) => ({ name, slots: [slot(`${name} ${head}`, blank, blank?.toString())] }));
  const limit = (label: string, sign: number): Slot => slot(label, sign * UNBOUNDED, "no limit");
  switch (shape) {
    case "box":
      return {
        heads: ["from", "to"],
        rows: names.map((name) => ({ name, slots: [limit(`${name} from`, -1), limit(`${name} to`, 1)] })),
      };
    case "ball":
      return { heads: ["centre"], rows: [...each("centre"), { name: "radius", slots: [slot("radius")] }] };
    case "slab": {
      const ends = ["sum from", "sum to"].map((name, i) => ({ name, slots: [limit(name, 2 * i - 1)] }));
      return { heads: ["weight in the sum"], rows: [...each("weight", 0), ...ends] };
    }
    case "polygon": {
      if (names.length !== 2) return { heads: [], rows: [] };
      const row = (n: number) => ({
        name: `corner ${n}`,
        slots: names.map((name) => slot(`${name} of corner ${n}`)),
      });
      const used = Object.keys(entries).map(
        (key) => Number(entries[key] && /^polygon .* (\d{1,4})$/.exec(key)?.[1]) || 0,
      );
      const length = Math.max(corners, Math.max(0, ...used) + 1);
      return { heads: names, rows: Array.from({ length }, (_, i) => row(i + 1)) };
    }
    default:
      return { heads: ["coordinate"], rows: each("coordinate") };
  }
}

const slotsOf = ({ rows }: Grid): Slot[] => rows.flatMap(({ slots }) => slots);

export const wordsOf = (text: string): string[] => text.split(/[\s,;()[\]]+/).filter(Boolean);

export function parseNumber(label: string, word: string): number {
  const value = Number(word.replace("−", "-"));
  if (!Number.isFinite(value)) throw new Error(`${label}: “${word}” is not a number.`);
  return value;
}

/** Throws an error that names the field to mend. */
export function numbersOf(shape: string, columns: string[], entries: Entries): number[] {
  const grid = gridOf(shape, columns, entries);
  const text = ({ key }: Slot): string => entries[key]?.trim() ?? "";
  if (shape === "polygon") {
    if (columns.length !== 2) throw new Error("A polygon needs two columns: choose them under “Data”.");
    grid.rows = grid.rows.filter(({ slots }) => slots.some(text));
  }
  if (!slotsOf(grid).some(text))
    throw new Error(`Fill in the ${shape === "at" ? "point" : shape}, under “Question”.`);
  return slotsOf(grid).map((slot) => {
    const infinite = /^([-−+]?)(inf|infinity|∞)$/i.exec(text(slot));
    if (infinite && slot.blank === (/[-−]/.test(infinite[1]) ? -UNBOUNDED : UNBOUNDED)) return slot.blank;
    if (text(slot)) return parseNumber(slot.label, text(slot));
    if (slot.blank === undefined) throw new Error(`Fill in “${slot.label}”.`);
    return slot.blank;
  });
}

/** The changes that put values into the slots: from the one with that key on, or else in place of all. */
export function spread(
  shape: string,
  columns: string[],
  entries: Entries,
  values: (string | number)[],
  from?: string,
): Entries {
  const before = slotsOf(gridOf(shape, columns, entries));
  const start = Math.max(
    before.findIndex(({ key }) => key === from),
    0,
  );
  const slots = slotsOf(gridOf(shape, columns, entries, Math.ceil((start + values.length) / 2))).slice(start);
  const shown = ({ blank }: Slot, value: string | number = ""): string =>
    blank && value === blank ? "" : String(value);
  return Object.fromEntries(
    slots.slice(0, from ? values.length : undefined).map((slot, i) => [slot.key, shown(slot, values[i])]),
  );
}
