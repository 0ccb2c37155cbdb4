// Go keeps the file and line of every instruction, even in a stripped build, for stack traces.
// Those of the verifier name functions alone. The layout is that of the runtime's pcHeader and _func.
const HEADER = Buffer.of(0xf1, 0xff, 0xff, 0xff, 0, 0, 1, 8);
const [FUNCTION_COUNT, VALUE_TABLES, FUNCTIONS] = [8, 56, 64];
const [STACK_SIZES, FILES, LINES, OTHER_COUNT, START_LINE, OTHERS] = [16, 20, 24, 28, 36, 44];

/** Removes the line numbers from the initial memory of a Go program. */
export function dropLines(memory) {
  const header = memory.indexOf(HEADER);
  if (header < 0) throw new Error("This version of Go lays out its table of functions in an unknown way.");
  const word = (at) => memory.readUInt32LE(at);
  const functions = header + word(header + FUNCTIONS);
  const tables = memory.subarray(header + word(header + VALUE_TABLES), functions);

  // A table is pairs of varints, up to a pair other than the first that starts with 0.
  function tableEnd(start) {
    let at = start;
    do {
      while (tables[at++] & 128);
      while (tables[at++] & 128);
    } while (tables[at]);
    return at + 1;
  }

  // Functions share equal tables, of any kind, so those still in use are copied to a fresh area.
  const kept = Buffer.alloc(tables.length);
  const moved = new Map([[0, 0]]);
  let used = 1;
  function keep(field) {
    const start = word(field);
    if (!moved.has(start)) {
      moved.set(start, used);
      used += tables.copy(kept, used, start, tableEnd(start));
    }
    memory.writeUInt32LE(moved.get(start), field);
  }

  for (let i = 0; i < word(header + FUNCTION_COUNT); i++) {
    const record = functions + word(functions + 8 * i + 4);
    for (const field of [FILES, LINES, START_LINE]) memory.writeUInt32LE(0, record + field);
    keep(record + STACK_SIZES);
    for (let k = 0; k < word(record + OTHER_COUNT); k++) keep(record + OTHERS + 4 * k);
  }
  tables.set(kept);
}
