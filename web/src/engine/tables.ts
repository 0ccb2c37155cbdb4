// Sketches tables on several workers. The sketch is linear, so byte ranges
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
  const size = inputs.length === 1 ? (inputs[0].file?.size ?? 0) : 0;
  const parts = Math.min(cores, Math.floor(size / MIN_PART_BYTES));
  const blank = await pool.call("newSketch", [{ tickets: watch.tickets }], watch.signal);
  try {
    const read = parts > 1 && (await readParts(pool, inputs, blank, parts, watch));
    // Only a reader of the whole file can say why it has no rows.
    if (read && (await pool.call("describe", [{ sketch: read.sketch }])).rows > 0) return read;
  } catch (error) {
    if (!failedWith(error, "NotSplittable")) throw error;
  }
  return readParts(pool, inputs, blank, 1, watch);
}

async function readParts(
  pool: Pool,
  inputs: Input[],
  sketch: Bytes,
  parts: number,
  watch: Watch,
): Promise<Sketched> {
  const siblings = new AbortController();
  const signal = AbortSignal.any(watch.signal ? [watch.signal, siblings.signal] : [siblings.signal]);
  const onBytes = proxy(byteCounter(watch));
  // A sample of rows that have weights could show points that were deleted.
  const sampleRows = inputs[0].weight ? 0 : Math.floor(SAMPLE_ROWS / parts);
  const request = { inputs, sketch, parts, sampleRows };
  const read = await Promise.all(
    Array.from({ length: parts }, (_, part) =>
      pool.call("readPart", [{ ...request, part }, onBytes], signal),
    ),
  ).finally(() => siblings.abort());
  return {
    sketch: await pool.call("merge", [{ sketches: read.map((part) => part.sketch) }], watch.signal),
    notes: [...new Set(read.flatMap((part) => part.notes))],
    sample: Float64Array.from(read.flatMap((part) => [...part.sample])),
  };
}
