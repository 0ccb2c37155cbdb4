// <sketchproof-verifier>: see docs/embedding.md.
import { type EngineOptions, webSocketDial } from "../engine";
import type { Result } from "../model";
import { ATTRIBUTES, listOf, questionOf, readingOf } from "./attributes";
import type { Job } from "./job";
import { Panel } from "./panel";

const NAME = "sketchproof-verifier";

async function download(url: URL, signal?: AbortSignal): Promise<Blob> {
  const response = await fetch(url, { signal }).catch(() => undefined);
  if (response?.ok) return response.blob();
  const cause = response ? `status ${response.status}` : "no answer, or its host does not allow this page";
  throw new Error(`${url} could not be loaded: ${cause}.`);
}

let foreignWorker: string | undefined;

async function engineOptions(): Promise<EngineOptions> {
  const asset = (name: string): URL => new URL(name, import.meta.url);
  const script = asset("worker.js");
  // A worker's script must have the page's origin, which a blob has.
  if (script.origin !== location.origin) foreignWorker ??= URL.createObjectURL(await download(script));
  return {
    terms: "element",
    worker: foreignWorker ?? script,
    wasm: asset("verifier.wasm"),
    parquetWasm: asset("verifier-parquet.wasm.gz"),
    borders: asset("borders.json.gz"),
  };
}

class SketchproofVerifier extends HTMLElement {
  static observedAttributes = ATTRIBUTES;

  #files: File[] = [];
  #token?: string;
  #result?: Result;
  #restartQueued = false;
  readonly #panel: Panel = new Panel(this, () => ({
    verify: () => void this.verify().catch(() => {}), // The panel shows why.
    chooseFiles: this.hasAttribute("src")
      ? undefined
      : (files) => {
          this.files = files;
        },
  }));

  constructor() {
    super();
    // A property that was set before this module loaded hides the class's accessor.
    for (const name of ["files", "token"] as const) {
      const early = Object.getOwnPropertyDescriptor(this, name);
      if (early && Reflect.deleteProperty(this, name)) this[name] = early.value;
    }
  }

  /** The data, in place of src. */
  get files(): File[] {
    return [...this.#files];
  }

  set files(files: Iterable<File>) {
    this.#files = [...files];
    this.#restart();
  }

  /** A property and not an attribute, so that it stays out of the markup. */
  get token(): string | undefined {
    return this.#token;
  }

  set token(token: string | undefined) {
    this.#token = token;
    this.#restart();
  }

  /** The latest verdict, for as long as the question and the data stay the same. */
  get result(): Result | undefined {
    return this.#result;
  }

  connectedCallback(): void {
    this.#restart();
  }

  disconnectedCallback(): void {
    this.#restart();
  }

  attributeChangedCallback(_name: string, before: string | null, after: string | null): void {
    if (before !== after) this.#restart();
  }

  /** Resolves with any verdict. Rejects on bad input, or if the element changes meanwhile. */
  async verify(): Promise<Result> {
    this.#restartQueued = false;
    this.#result = undefined;
    const announce = (type: string, detail: unknown) =>
      this.dispatchEvent(new CustomEvent(type, { detail, bubbles: true, composed: true }));
    try {
      const { result } = await this.#panel.run((signal, status) => {
        status("Fetching the data.");
        return this.#job(signal);
      });
      this.#result = result;
      announce("verdict", result);
      return result;
    } catch (error) {
      if ((error as Error).name !== "AbortError") announce("problem", error);
      throw error;
    }
  }

  /** A verdict never stands beside another question than its own. Changes made together ask once. */
  #restart(): void {
    this.#result = undefined;
    this.#panel.clear();
    this.#restartQueued = true;
    queueMicrotask(() => {
      const hasData = this.#files.length > 0 || this.hasAttribute("src");
      if (this.#restartQueued && this.isConnected && hasData) this.verify().catch(() => {});
    });
  }

  async #job(signal: AbortSignal): Promise<Job> {
    const question = questionOf(this);
    const prover = this.getAttribute("prover");
    if (!prover || !URL.canParse(prover, document.baseURI)) {
      throw new Error("Set the attribute prover to a prover's URL, such as http://127.0.0.1:8080.");
    }
    const fetched = async (source: string): Promise<File> => {
      const url = new URL(source, document.baseURI);
      return new File(
        [await download(url, signal)],
        decodeURIComponent(url.pathname.split("/").at(-1) ?? ""),
      );
    };
    const files =
      this.#files.length > 0
        ? this.#files
        : await Promise.all(listOf(this, "src", /\s+/)?.map(fetched) ?? []);
    if (files.length === 0) throw new Error("Choose a data file first.");
    return {
      question,
      files,
      reading: readingOf(this),
      datasets: listOf(this, "dataset"),
      dial: webSocketDial(new URL(prover, document.baseURI).href, { token: this.#token }),
      engine: await engineOptions(),
    };
  }
}

if (!customElements.get(NAME)) customElements.define(NAME, SketchproofVerifier);
