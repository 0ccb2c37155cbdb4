import type { OnBytes } from "./types";

const LOADED_BYTES = 256 << 10;
/** Each read is a round trip to the browser's main process, so a stream is read well ahead. */
const MAX_READ_AHEAD = 2 << 20;

/** Go keeps every array that it has seen alive until its next collection, so it sees only this one. */
const loaded = new Uint8Array(LOADED_BYTES);
/** What was last read ahead. A folder may have thousands of files, so they share it. */
let ahead: { owner?: OpenFile; start: number; bytes: ArrayBuffer } = { start: 0, bytes: new ArrayBuffer(0) };

/** A file as Go reads it, in a worker. */
export class OpenFile {
  readonly name: string;
  readonly size: number;
  readonly loaded = loaded;
  readonly #file: File;
  readonly #onBytes?: OnBytes;

  constructor(file: File, onBytes?: OnBytes) {
    this.name = file.name;
    this.size = file.size;
    this.#file = file;
    this.#onBytes = onBytes;
  }

  /**
   * Puts up to `length` bytes into `loaded`, and returns how many. FileReaderSync would be simpler, but a
   * worker that never returns to its event loop frees what it has read far too late.
   */
  async load(offset: number, length: number): Promise<number> {
    const end = ahead.owner === this ? ahead.start + ahead.bytes.byteLength : -1;
    if (offset < ahead.start || offset >= end) {
      const size = Math.min(
        Math.max(length, offset === end ? 2 * ahead.bytes.byteLength : 0),
        MAX_READ_AHEAD,
      );
      ahead = {
        owner: this,
        start: offset,
        bytes: await this.#file.slice(offset, offset + size).arrayBuffer(),
      };
      this.#onBytes?.(ahead.bytes.byteLength);
    }
    const bytes = new Uint8Array(ahead.bytes, offset - ahead.start).subarray(
      0,
      Math.min(length, LOADED_BYTES),
    );
    loaded.set(bytes);
    return bytes.length;
  }
}
