import { batch, signal } from "@preact/signals";
import type { Watch } from "../engine";
import type { Work } from "./controls";

export const wasCancelled = (error: unknown): boolean =>
  error instanceof Error && error.name === "AbortError";

/** One piece of long work at a time: a new one cancels the one before. */
export class Task {
  readonly work = signal<Work | undefined>(undefined);
  readonly error = signal<Error | undefined>(undefined);
  /** Resolves when the latest work has ended, in whichever way. */
  settled: Promise<unknown> = Promise.resolve();
  #running = new AbortController();

  cancel(): void {
    this.#running.abort();
  }

  /** Resolves to whether the work succeeded. A failure goes to `error`. */
  run(
    label: string,
    total: number | undefined,
    work: (watch: Required<Watch>) => Promise<void>,
  ): Promise<boolean> {
    this.cancel();
    const running = new AbortController();
    this.#running = running;
    const initial: Work = {
      label,
      total,
      done: 0,
      startedAt: performance.now(),
      cancel: () => running.abort(),
    };
    let ended = false;
    const onProgress = (done: number): void => {
      if (!ended && !running.signal.aborted)
        this.work.value = { ...initial, done: Math.min(done, total ?? done) };
    };
    const show = (shown?: Work, error?: Error): void =>
      batch(() => {
        if (this.#running !== running) return;
        this.work.value = shown;
        this.error.value = wasCancelled(error) ? undefined : error;
      });
    const end = (error?: Error): boolean => {
      ended = true;
      show(undefined, error);
      return !error;
    };
    show(initial);
    const outcome = work({ signal: running.signal, onProgress }).then(() => end(), end);
    this.settled = outcome;
    return outcome;
  }
}
