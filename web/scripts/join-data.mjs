// Go's linker cuts a module's data into some 80,000 segments, to leave out its zeros. Their
// addresses compress badly and zeros compress well, so one segment makes a smaller download.
const DATA_COUNT_SECTION = 12;
const DATA_SECTION = 11;
const [ACTIVE, I32_CONST, END] = [0x00, 0x41, 0x0b];

/** A number below 2^31 in five bytes of LEB128, which read the same signed and unsigned. */
const padded = (n) => [0, 7, 14, 21, 28].map((shift) => ((n >>> shift) & 127) | (shift < 28 ? 128 : 0));

/** Returns a module that fills its memory as this one does, but for what `edit` changes there. */
export function joinData(module, edit) {
  let at = 8;
  function number() {
    let value = 0;
    for (let scale = 1; ; scale *= 128) {
      value += (module[at] & 127) * scale;
      if (!(module[at++] & 128)) return value;
    }
  }
  function expect(byte) {
    if (module[at++] !== byte) throw new Error("The wasm file has a data segment of an unknown form.");
  }
  function segment() {
    expect(ACTIVE);
    expect(I32_CONST);
    const address = number();
    expect(END);
    const length = number();
    at += length;
    return { address, bytes: module.subarray(at - length, at) };
  }

  while (at < module.length) {
    const start = at;
    const kind = module[at++];
    const length = number();
    if (kind === DATA_COUNT_SECTION) throw new Error("The wasm file's code may refer to its data segments.");
    if (kind !== DATA_SECTION) {
      at += length;
      continue;
    }
    const segments = Array.from({ length: number() }, segment);
    const first = segments.reduce((least, { address }) => Math.min(least, address), Infinity);
    const end = segments.reduce((most, { address, bytes }) => Math.max(most, address + bytes.length), 0);
    const memory = Buffer.alloc(end - first);
    for (const { address, bytes } of segments) memory.set(bytes, address - first);
    edit(memory);
    const head = [1, ACTIVE, I32_CONST, ...padded(first), END, ...padded(memory.length)];
    const section = Uint8Array.of(DATA_SECTION, ...padded(head.length + memory.length), ...head);
    return Buffer.concat([module.subarray(0, start), section, memory, module.subarray(at)]);
  }
  return module;
}
