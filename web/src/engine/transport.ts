/** Carries whole frames to and from a prover, in order (protocol.Conn). */
export interface Transport {
  send(frame: Uint8Array<ArrayBuffer>): void;
  /** Rejects once the other side has gone and every frame has been received. */
  receive(): Promise<Uint8Array>;
  close(): void;
}

/** Opens one session. It gives up when the signal fires. */
export type Dial = (signal: AbortSignal) => Promise<Transport>;

/** A browser cannot slow a WebSocket down, so this bounds what a prover may pile up unread. */
const MAX_UNREAD_BYTES = 256 << 20;
/** Charged for each frame, so that a flood of empty ones meets the limit too. */
const FRAME_OVERHEAD = 256;

/** Turns frames that are pushed into frames that are awaited, for any transport. */
export class FrameQueue {
  #frames: Uint8Array[] = [];
  #unread = 0;
  #failure?: Error;
  #wake?: () => void;

  /** Returns false if the queue has failed, and the link should be closed. */
  push(frame: Uint8Array): boolean {
    this.#unread += frame.length + FRAME_OVERHEAD;
    if (this.#unread > MAX_UNREAD_BYTES) {
      this.#frames = [];
      this.fail("the prover sends faster than a browser can check: use the sketchproof command");
    }
    if (this.#failure) return false;
    this.#frames.push(frame);
    this.#wake?.();
    return true;
  }

  fail(reason: string): void {
    this.#failure ??= new Error(reason);
    this.#wake?.();
  }

  async receive(): Promise<Uint8Array> {
    for (;;) {
      const frame = this.#frames.shift();
      if (frame) {
        this.#unread -= frame.length + FRAME_OVERHEAD;
        return frame;
      }
      if (this.#failure) throw this.#failure;
      await new Promise<void>((resolve) => {
        this.#wake = resolve;
      });
    }
  }
}

/** The address of a route of the prover whose base URL is given. */
export function proverRoute(base: string, route: string): URL {
  return new URL(`v1/${route}`, base.endsWith("/") ? base : `${base}/`);
}

function subprotocols(token?: string): string[] {
  if (!token) return ["sketchproof.v1"];
  const base64 = btoa(String.fromCharCode(...new TextEncoder().encode(token)));
  return ["sketchproof.v1", `token.${base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "")}`];
}

/** Reaches the prover at a base URL by WebSocket. Only a demo prover knows cheats. */
export function webSocketDial(base: string, options: { token?: string; cheat?: string } = {}): Dial {
  return (signal) =>
    new Promise((resolve, reject) => {
      const url = proverRoute(base, "session");
      url.protocol = url.protocol.replace("http", "ws");
      if (options.cheat) url.searchParams.set("cheat", options.cheat);
      const socket = new WebSocket(url, subprotocols(options.token));
      const queue = new FrameQueue();
      const close = (): void => socket.close(1000);
      signal.addEventListener("abort", close);
      socket.binaryType = "arraybuffer";
      socket.onopen = () =>
        resolve({ send: (frame) => socket.send(frame), receive: () => queue.receive(), close });
      socket.onmessage = ({ data }) => {
        // A text message becomes an empty frame, which the verifier rejects.
        if (!queue.push(data instanceof ArrayBuffer ? new Uint8Array(data) : new Uint8Array())) close();
      };
      socket.onclose = ({ code, reason }) => {
        reject(
          new Error(`no WebSocket could be opened to ${url.host}; a proxy on the way must pass upgrades`),
        );
        queue.fail(reason || `the WebSocket closed with code ${code}`);
      };
    });
}
