// Reaching the prover from a notebook: directly, or through the kernel.
import { type Bytes, type Dial, type Transport, webSocketDial } from "../engine";
import { CHUNK_BYTES, type Kernel } from "./kernel";

const DIRECT_WAIT_MS = 3000;

export interface Route {
  url: string;
  token: string | null;
  /** null tries the direct way first. */
  relay: boolean | null;
}

/** Frames travel in batches: each request delivers what was sent, and returns what has arrived. */
class Relay implements Transport {
  private readonly outbox: Bytes[] = [];
  private readonly inbox: Bytes[] = [];
  private closed = false;

  constructor(
    private readonly kernel: Kernel,
    private readonly run: string,
  ) {}

  send(frame: Bytes): void {
    this.outbox.push(frame);
  }

  async receive(): Promise<Bytes> {
    while (!this.closed) {
      const frame = this.outbox.length === 0 && this.inbox.shift();
      if (frame) return frame;
      const batch = this.takeBatch();
      const listen = this.outbox.length === 0 && this.inbox.length === 0;
      this.inbox.push(...(await this.kernel.call("exchange", { run: this.run, listen }, batch)).buffers);
    }
    throw new Error("the relay is closed");
  }

  close(): void {
    if (!this.closed && this.outbox.length > 0)
      this.kernel.tell("exchange", { run: this.run, listen: false }, this.takeBatch());
    this.closed = true;
  }

  private takeBatch(): Bytes[] {
    let [count, size] = [0, 0];
    while (count < this.outbox.length && size < CHUNK_BYTES) size += this.outbox[count++].length;
    return this.outbox.splice(0, count);
  }
}

function isLoopback(hostname: string): boolean {
  return /^(localhost|127(\.\d+){3}|\[::1\])$/.test(hostname);
}

export function notebookDial(kernel: Kernel, run: string, { url, token, relay }: Route): Dial {
  const direct = webSocketDial(url, { token: token ?? undefined });
  const relayed: Dial = async () => {
    await kernel.call("dial", { run });
    return new Relay(kernel, run);
  };
  if (relay !== null) return relay ? relayed : direct;
  // The kernel's loopback is not this machine's, unless the notebook is served from here.
  if (isLoopback(new URL(url).hostname) && !isLoopback(location.hostname)) return relayed;
  return async (signal) => {
    const slow = new AbortController();
    const timer = setTimeout(() => slow.abort(), DIRECT_WAIT_MS);
    const transport = await direct(AbortSignal.any([signal, slow.signal])).catch(() => undefined);
    clearTimeout(timer);
    signal.throwIfAborted();
    return transport ?? relayed(signal);
  };
}
