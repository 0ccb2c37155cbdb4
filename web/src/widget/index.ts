// The widget's front end. The kernel sends this module to the loader once for each page.
import { decompress } from "brotli/decompress";
import { sentence } from "../components/format";
import type { Job } from "../element/job";
import { Panel } from "../element/panel";
import type { Reading } from "../engine";
import type { Question, Result } from "../model";
import type { Plot } from "../plot";
import { CHUNK_BYTES, type Kernel, type Saved, shared, uniqueName } from "./kernel";
import { notebookDial, type Route } from "./relay";

/** assets/worker.js, put here by the build. */
declare const WORKER_SOURCE: string;

const worker = URL.createObjectURL(new Blob([WORKER_SOURCE], { type: "text/javascript" }));

/** A notebook stores the picture for each widget, so a larger one is left out. */
const MAX_PICTURE_BYTES = 300_000;

/** The kernel's reply to "start". It comes by message, so that a saved notebook holds none of it. */
interface Order {
  question: Question;
  /** The data's names. A claimed matrix follows them, if there is one. */
  files: string[];
  claimed: boolean;
  reading: Reading;
  datasets?: string[];
  space?: number;
  route: Route;
}

async function gather(
  kernel: Kernel,
  build: string,
  run: string,
  signal: AbortSignal,
  status: (text: string) => void,
): Promise<Job> {
  status("Waiting for the kernel, which answers between cells.");
  const { files: names, claimed, route, ...order } = await kernel.call<Order>("start", { run });
  const files: File[] = [];
  for (const [index, name] of names.entries()) {
    const content = await kernel.read(index, (share) => {
      signal.throwIfAborted();
      status(`Copying ${name} from the kernel: ${Math.round(100 * share)}%.`);
    });
    files.push(new File([content], name));
  }
  const asset = (name: string) => async () =>
    (await shared(`${build}/${name}`, () => kernel.read(name))).arrayBuffer();
  return {
    ...order,
    claimedMatrix: claimed ? files.pop() : undefined,
    files,
    dial: notebookDial(kernel, run, route),
    engine: {
      worker,
      terms: "python",
      // Not every browser unpacks Brotli for a script.
      wasm: async () => decompress(new Uint8Array(await asset("verifier.wasm.br")())).slice(),
      parquetWasm: asset("verifier-parquet.wasm.gz"),
      borders: asset("borders.json.gz"),
    },
  };
}

async function picture(plot: Plot): Promise<string | undefined> {
  const bitmap = await createImageBitmap(await plot.toPNG());
  const canvas = Object.assign(document.createElement("canvas"), {
    width: bitmap.width,
    height: bitmap.height,
  });
  canvas.getContext("2d")?.drawImage(bitmap, 0, 0);
  const url = canvas.toDataURL("image/webp", 0.8);
  return url.length <= MAX_PICTURE_BYTES ? url : undefined;
}

type Report = { result: Result; saved: Saved } | { error: string };

async function report(kernel: Kernel, run: string, content: Report): Promise<void> {
  const bytes = new TextEncoder().encode(JSON.stringify(content));
  for (let offset = 0; offset < bytes.length; offset += CHUNK_BYTES) {
    const last = offset + CHUNK_BYTES >= bytes.length;
    await kernel.call("report", { run, last }, [bytes.subarray(offset, offset + CHUNK_BYTES)]);
  }
}

export function mount(host: HTMLElement, kernel: Kernel, build: string): void {
  const panel: Panel = new Panel(host, () => ({ verify }));

  async function outcome(run: string): Promise<Report | undefined> {
    try {
      const { result, statement } = await panel.run((signal, status) =>
        gather(kernel, build, run, signal, status),
      );
      const { title, headline, caveats = [] } = statement;
      const saved = {
        summary: `${title}: ${[headline, ...caveats].map(sentence).join(" ")}`,
        // A result with nothing to draw has no picture.
        picture: panel.plot && (await picture(panel.plot).catch(() => undefined)),
      };
      return { result: { ...result, cells: undefined }, saved };
    } catch (error) {
      return (error as Error).name === "AbortError" ? undefined : { error: (error as Error).message };
    }
  }

  async function verify(): Promise<void> {
    const run = uniqueName();
    const content = await outcome(run);
    try {
      if (content) await report(kernel, run, content);
    } catch (error) {
      if (!kernel.closed.aborted) console.error("Sketchproof could not send its result to Python.", error);
    } finally {
      kernel.tell("end", { run });
    }
  }

  kernel.closed.addEventListener("abort", () => panel.clear());
  verify();
}
