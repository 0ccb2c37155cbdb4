import { batch, signal } from "@preact/signals";
import { inert } from "../components/format";
import { type Dial, proverRoute, webSocketDial } from "../engine";
import { baseURL, isLoopback, whyUnreachable } from "./address";
import { preferences } from "./storage";

const TIMEOUT_MS = 10_000;
const MAX_REPLY_BYTES = 4 << 20;
const MAX_LISTED = 5000;
const PROXY_LIMIT = "raise its limit (client_max_body_size in nginx), or put the file in the prover's folder";

export interface Cheat {
  name: string;
  summary: string;
  questions: string[];
  /** It also lies when a seal is asked. */
  seals: boolean;
}

/** What a prover says of itself. None of it is checked, and none of it bears on a verdict. */
export interface Offer {
  demo: boolean;
  uploads: boolean;
  cheats: Cheat[];
  datasets: string[];
}

export type Link =
  | { state: "connecting" | "absent" | "locked" }
  | { state: "failed"; error: ProverError }
  | { state: "connected"; offer: Offer };

/** A failure in the page's own words, with the prover's kept apart. */
export class ProverError extends Error {
  constructor(
    message: string,
    readonly status = 0,
    readonly hearsay?: string,
  ) {
    super(message);
  }
}

type Fields = Record<string, unknown>;

const fields = (value: unknown): Fields => (typeof value === "object" && value ? (value as Fields) : {});
const list = (value: unknown): unknown[] => (Array.isArray(value) ? value.slice(0, MAX_LISTED) : []);
const text = (value: unknown): string => (typeof value === "string" ? value : "");

async function readReply(response: Response): Promise<Fields> {
  let size = 0;
  const limited = new TransformStream<Uint8Array, Uint8Array>({
    transform(chunk, output) {
      size += chunk.length;
      if (size > MAX_REPLY_BYTES) output.error(new Error("the reply is too long"));
      else output.enqueue(chunk);
    },
  });
  return fields(await new Response(response.body?.pipeThrough(limited)).json().catch(() => undefined));
}

/** The prover that the page talks to. Its token is kept in memory only. */
export class Prover {
  readonly url = signal("");
  readonly link = signal<Link>({ state: "connecting" });
  readonly cheating = signal(false);
  readonly chosenCheat = signal("");
  /** Resolves when the latest attempt to connect has ended. */
  settled: Promise<void> = Promise.resolve();
  #token = "";
  #attempt = 0;

  /** Starts with the prover that served the page, or else with the one last used. */
  async start(): Promise<void> {
    await this.connect(new URL(".", location.href).href, "");
    const remembered = preferences.get("prover");
    if (remembered && this.link.value.state === "absent") await this.connect(remembered, "");
  }

  get offer(): Offer | undefined {
    const link = this.link.value;
    return link.state === "connected" ? link.offer : undefined;
  }

  get host(): string {
    return this.url.value && new URL(this.url.value).host;
  }

  /** A remote prover that also served this page could have served any verifier. */
  get servedThePage(): boolean {
    return this.host === location.host && !isLoopback(location.hostname);
  }

  connect(address: string, token: string): Promise<void> {
    this.settled = this.#connect(address, token);
    return this.settled;
  }

  async #connect(address: string, token: string): Promise<void> {
    const attempt = ++this.#attempt;
    this.#token = token;
    batch(() => {
      this.url.value = "";
      this.link.value = { state: "connecting" };
      this.cheating.value = false;
    });
    const link = await this.#greet(address).catch((error): Link => ({ state: "failed", error }));
    if (attempt !== this.#attempt) return;
    batch(() => {
      if (link.state === "absent") this.url.value = "";
      this.link.value = link;
    });
  }

  /** Only an address that the user typed is kept for the next visit, and never a link's. */
  remember(): void {
    if (this.host && this.host !== location.host) preferences.set("prover", this.url.value);
  }

  async #greet(address: string): Promise<Link> {
    const url = baseURL(address.trim(), new URL(location.href));
    if (!url) throw new ProverError("That is not a prover's address. One looks like http://127.0.0.1:8080.");
    this.url.value = url;
    const info = await this.#get("info");
    if (info.static) return { state: "absent" };
    if (typeof info.protocol !== "number") throw new ProverError("That address is not a Sketchproof prover.");
    if (info.needs_token && !this.#token) return { state: "locked" };
    const cheats = list(info.cheats)
      .map(fields)
      .map((cheat) => ({
        name: text(cheat.name),
        summary: inert(text(cheat.summary)),
        questions: list(cheat.questions).map(text),
        seals: cheat.seals === true,
      }));
    const datasets = list((await this.#get("datasets")).datasets).map((dataset) =>
      text(fields(dataset).name),
    );
    return {
      state: "connected",
      offer: {
        demo: info.demo === true,
        uploads: info.uploads === true,
        cheats,
        datasets: [...new Set(datasets)],
      },
    };
  }

  #headers(): Record<string, string> {
    return this.#token ? { Authorization: `Bearer ${this.#token}` } : {};
  }

  async #get(route: string): Promise<Fields> {
    const url = proverRoute(this.url.value, route);
    const response = await fetch(url, {
      headers: this.#headers(),
      redirect: "error",
      signal: AbortSignal.timeout(TIMEOUT_MS),
    }).catch(() => {
      throw new ProverError(whyUnreachable(url, new URL(location.href)));
    });
    const reply = await readReply(response);
    if (response.ok) return reply;
    const message =
      response.status === 401 ? "The token is wrong." : `The server refused (${response.status}).`;
    throw new ProverError(message, response.status, text(reply.error));
  }

  cheatsOn(question: string, sealed = false): Cheat[] {
    return (
      this.offer?.cheats.filter(
        ({ questions, seals }) => questions.includes(question) && (seals || !sealed),
      ) ?? []
    );
  }

  /** How the prover is asked to cheat on this question, if at all. */
  cheatOn(question: string, sealed = false): Cheat | undefined {
    const cheats = this.cheating.value ? this.cheatsOn(question, sealed) : [];
    return cheats.find((cheat) => cheat.name === this.chosenCheat.value) ?? cheats[0];
  }

  dial(question: string, sealed = false): Dial {
    const cheat = this.cheatOn(question, sealed)?.name;
    const dial = webSocketDial(this.url.value, { token: this.#token, cheat });
    return (signal) =>
      dial(signal).catch(async (error) => {
        if (!signal.aborted) await this.#suspectProxy();
        throw error;
      });
  }

  /** A page cannot see why a handshake failed. If plain requests still pass, only the upgrade is lost. */
  async #suspectProxy(): Promise<void> {
    const attempt = this.#attempt;
    const answers = await this.#get("datasets").catch(() => undefined);
    if (!answers || attempt !== this.#attempt) return;
    const error = new ProverError(
      "The prover answers, but its WebSocket does not get through. Make the proxy in front of it pass the Upgrade and Connection headers, and connect again.",
    );
    this.link.value = { state: "failed", error };
  }

  /** The only code in the page that sends rows. It uses XMLHttpRequest because fetch reports no progress. */
  async upload(
    file: File,
    options: { replace: boolean; signal: AbortSignal; onProgress(bytes: number): void },
  ): Promise<void> {
    const url = proverRoute(this.url.value, `datasets/${encodeURIComponent(file.name)}`);
    if (options.replace) url.searchParams.set("replace", "true");
    const request = new XMLHttpRequest();
    request.open("PUT", url);
    request.responseType = "json";
    for (const [name, value] of Object.entries(this.#headers())) request.setRequestHeader(name, value);
    request.upload.onprogress = ({ loaded }) => options.onProgress(loaded);
    request.onprogress = ({ loaded }) => loaded > MAX_REPLY_BYTES && request.abort();
    options.signal.addEventListener("abort", () => request.abort());
    await new Promise((resolve) => {
      request.onloadend = resolve;
      request.send(file);
    });
    options.signal.throwIfAborted();

    const { status, response } = request;
    const hearsay = text(fields(response).error);
    // A proxy's refusal has no CORS headers, so from another origin its status is 0.
    if (status === 0)
      throw new ProverError(
        `The upload broke off. Check the prover, and send it again. If a proxy is in front of it, ${PROXY_LIMIT}.`,
      );
    if (status === 413 && !hearsay)
      throw new ProverError(
        `A proxy in front of the prover finds the file too large: ${PROXY_LIMIT}.`,
        status,
      );
    if (status === 409) throw new ProverError("The prover has other data under this name.", status);
    if (status >= 300) throw new ProverError("The prover refused the copy.", status, hearsay);
    const offer = this.offer;
    if (offer && !offer.datasets.includes(file.name)) {
      this.link.value = { state: "connected", offer: { ...offer, datasets: [...offer.datasets, file.name] } };
    }
  }
}
