import type { OnBytes } from "./types";

const LOADED_BYTES = 256 << 10;
/** Each read is a round trip to the browser's main process, so a stream is read well ahead. */
const MAX_READ_AHEAD = 2 << 20;

/** A file as Go reads it, in a worker. */
export class OpenFile {
  readonly name: string;
  readonly size: number;
  /** Go keeps every array that it has seen alive until its next collection, so it sees only this one. */
  readonly loaded = new Uint8Array(LOADED_BYTES);
  readonly #file: File;
  readonly #onBytes?: OnBytes;
  #window = new ArrayBuffer(0);
  #start = 0;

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
    const end = this.#start + this.#window.byteLength;
    if (offset < this.#start || offset >= end) {
      const ahead = offset === end ? 2 * this.#window.byteLength : 0;
      const size = Math.min(Math.max(length, ahead), MAX_READ_AHEAD);
      this.#window = await this.#file.slice(offset, offset + size).arrayBuffer();
      this.#start = offset;
      this.#onBytes?.(this.#window.byteLength);
    }
    const bytes = new Uint8Array(this.#window, offset - this.#start).subarray(
      0,
      Math.min(length, LOADED_BYTES),
    );
    this.loaded.set(bytes);
    return bytes.length;
  }
}
