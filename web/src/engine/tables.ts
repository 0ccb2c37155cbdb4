// Sketches tables on several workers. The sketch is linear, so files and byte ranges
// that are read with the same secrets add up to the whole.
import { proxy } from "comlink";
import type { Pool } from "./pool";
import { type Bytes, failedWith, type Input, type OnBytes, type Sketched, type Watch } from "./types";

const SAMPLE_ROWS = 5000;
const MAX_WORKERS = 8;
/** Below this, starting a worker costs more than it saves. */
const MIN_PART_BYTES = 2 << 20;

export function byteCounter({ onProgress }: Watch): OnBytes {
  let total = 0;
  return (count) => {
    total += count;
    onProgress?.(total);
  };
}

export async function sketchTables(
  pool: Pool,
  inputs: Input[],
  watch: Watch & { tickets?: number },
): Promise<Sketched> {
  const cores = Math.min(navigator.hardwareConcurrency || 2, MAX_WORKERS);
  const blank = await pool.call("newSketch", [{ tickets: watch.tickets }], watch.signal);
  const total = inputs.reduce((sum, { file }) => sum + file.size, 0);
  // The first file decides the columns, which the others may hold in another order.
  const first = inputs.length > 1 ? await pool.call("preview", [inputs[0]], watch.signal) : undefined;
  const read: Sketched[] = [];
  let done = 0;
  for (const [index, given] of inputs.entries()) {
    const input = index > 0 ? { ...given, columns: first?.selection, weight: first?.weight } : given;
    const { size } = input.file;
    // A sample of rows that have weights could show points that were deleted.
    const sampleRows = input.weight ? 0 : (SAMPLE_ROWS * size) / Math.max(total, 1);
    const inParts = (parts: number): Promise<Sketched[]> =>
      readParts(
        pool,
        { ...input, sketch: blank, parts, sampleRows: Math.floor(sampleRows / parts) },
        {
          signal: watch.signal,
          onProgress: (bytes) => watch.onProgress?.(done + bytes),
        },
      );
    const parts = await inParts(Math.max(1, Math.min(cores, Math.floor(size / MIN_PART_BYTES)))).catch(
      (error) => (failedWith(error, "NotSplittable") ? inParts(1) : Promise.reject(error)),
    );
    read.push(...parts);
    done += size;
  }
  return {
    sketch: await pool.call("merge", [{ sketches: read.map((part) => part.sketch) }], watch.signal),
    notes: [...new Set(read.flatMap((part) => part.notes))],
    sample: Float64Array.from(read.flatMap((part) => [...part.sample])),
  };
}

function readParts(
  pool: Pool,
  request: Input & { sketch: Bytes; parts: number; sampleRows: number },
  watch: Watch,
): Promise<Sketched[]> {
  const siblings = new AbortController();
  const signal = AbortSignal.any(watch.signal ? [watch.signal, siblings.signal] : [siblings.signal]);
  const onBytes = proxy(byteCounter(watch));
  return Promise.all(
    Array.from({ length: request.parts }, (_, part) =>
      pool.call("readPart", [{ ...request, part }, onBytes], signal),
    ),
  ).finally(() => siblings.abort());
}
