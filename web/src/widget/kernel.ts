// Requests to the Python half (widget.py). The browser always asks and the kernel only answers,
// so nothing floods Jupyter's channels, and no answer needs a thread.
import type { Bytes } from "../engine";

/** Jupyter's servers and proxies drop large messages. */
export const CHUNK_BYTES = 512 << 10;

/** How long to wait for another widget's download of the same file, whose kernel may have died. */
const SHARED_WAIT_MS = 20_000;

type Buffer = ArrayBuffer | ArrayBufferView;
type Listener = (message: { id?: string; error?: string }, buffers?: Buffer[]) => void;

/** The part of anywidget's model that is used. */
export interface Model {
  get(name: "_saved"): Saved;
  send(message: object, callbacks: undefined, buffers: ArrayBuffer[]): void;
  on(event: "msg:custom", listener: Listener): void;
  off(event: "msg:custom", listener: Listener): void;
}

/** All that a saved notebook holds of a widget's result. */
export interface Saved {
  summary?: string;
  picture?: string;
}

export type Reply<Fields> = Fields & { buffers: Bytes[] };

/** Front ends deliver a DataView, possibly into a larger buffer, or an ArrayBuffer. */
function toBytes(buffer: Buffer): Bytes {
  return ArrayBuffer.isView(buffer)
    ? new Uint8Array(buffer.buffer as ArrayBuffer, buffer.byteOffset, buffer.byteLength)
    : new Uint8Array(buffer);
}

/** Replies reach every view in every tab. randomUUID is missing on pages served over plain http. */
export function uniqueName(): string {
  return crypto.getRandomValues(new Uint32Array(3)).join("-");
}

/** Each widget has its own copy of this module, so what they share hangs on the global object. */
const SHARED = Symbol.for("sketchproof.widget");
const globals = globalThis as { [SHARED]?: Map<string, Promise<unknown>> };

/** Loads something once for all the widgets of a page. */
export async function shared<T>(key: string, load: () => Promise<T>): Promise<T> {
  globals[SHARED] ??= new Map();
  const pending = globals[SHARED].get(key) as Promise<T> | undefined;
  const gaveUp = new Promise<undefined>((resolve) => pending && setTimeout(resolve, SHARED_WAIT_MS));
  const found = pending && (await Promise.race([pending.catch(() => undefined), gaveUp]));
  if (found) return found;
  const loading = load();
  globals[SHARED].set(key, loading);
  return loading;
}

export class Kernel {
  constructor(
    private readonly model: Model,
    /** Fires when the view is removed. */
    readonly closed: AbortSignal,
  ) {}

  /** Waits for as long as it takes: a kernel does not answer while it runs a cell. */
  call<Fields>(type: string, fields: object = {}, buffers: Uint8Array[] = []): Promise<Reply<Fields>> {
    const { model, closed } = this;
    const id = uniqueName();
    return new Promise((resolve, reject) => {
      closed.throwIfAborted();
      const stop = (): void => {
        model.off("msg:custom", listener);
        closed.removeEventListener("abort", abort);
      };
      const abort = (): void => {
        stop();
        reject(closed.reason);
      };
      const listener: Listener = (message, received = []) => {
        if (message.id !== id) return;
        stop();
        if (message.error !== undefined) reject(new Error(message.error));
        else resolve({ ...(message as Fields), buffers: received.map(toBytes) });
      };
      model.on("msg:custom", listener);
      closed.addEventListener("abort", abort);
      this.tell(type, { ...fields, id }, buffers);
    });
  }

  /** Sends a request that needs no reply. It works even once the view is removed. */
  tell(type: string, fields: object, buffers: Uint8Array[] = []): void {
    this.model.send(
      { ...fields, type },
      undefined,
      buffers.map((bytes) => bytes.slice().buffer),
    );
  }

  /** Fetches an asset, or one of the widget's data files, chunk by chunk. */
  async read(file: string | number, onProgress?: (share: number) => void): Promise<Blob> {
    const chunks: Blob[] = [];
    for (let offset = 0; ; ) {
      const { size, buffers } = await this.call<{ size: number }>("read", { file, offset });
      const chunk = new Blob(buffers);
      chunks.push(chunk);
      offset += chunk.size;
      if (offset >= size || chunk.size === 0) return new Blob(chunks);
      onProgress?.(offset / size);
    }
  }
}
