// The verdict, the plot and the rounds of one job: the inside of the element and of the widget.
import { lab } from "d3-color";
import { render } from "preact";
import { type Outcome, Rounds, VerdictCard } from "../components";
import componentsCSS from "../components/components.css";
import themeCSS from "../components/theme.css";
import type { Proof } from "../engine";
import { Plot } from "../plot";
import { create, styledShadow } from "../plot/dom";
import { toRGB } from "../plot/theme";
import { type Job, type Progress, runJob, working } from "./job";
import panelCSS from "./panel.css";

/** Gathers a job. status says what it is waiting for. */
export type Prepare = (signal: AbortSignal, status: (text: string) => void) => Promise<Job>;

export interface Controls {
  verify(): void;
  /** Offers a file input, if present. */
  chooseFiles?(files: File[]): void;
}

const IDLE: Outcome = {
  state: "waiting",
  headline: "No verdict yet",
  text: "Press Verify to ask the prover.",
};

export class Panel {
  readonly #body = create("div", { className: "panel" });
  readonly #plotHost = create("div", { className: "plot" });
  readonly #controls: () => Controls;
  #progress: Progress = { outcome: IDLE, events: [], notes: [] };
  #running = new AbortController();
  #plot?: Plot;

  constructor(host: HTMLElement, controls: () => Controls) {
    this.#controls = controls;
    styledShadow(host, themeCSS, componentsCSS, panelCSS).append(followTextColor(this.#body));
    this.#show({});
  }

  get plot(): Plot | undefined {
    return this.#plot;
  }

  /** Replaces whatever is running or shown. Rejects with an AbortError if it is replaced in turn. */
  async run(prepare: Prepare): Promise<Proof> {
    this.clear();
    const { signal } = this.#running;
    const show = (changes: Partial<Progress>): void => {
      if (!signal.aborted) this.#show(changes);
    };
    try {
      const job = await prepare(signal, (text) => show({ outcome: working("Loading", text) }));
      const proof = await runJob(job, show, signal);
      signal.throwIfAborted();
      return proof;
    } catch (error) {
      signal.throwIfAborted();
      show({ outcome: { state: "problem", headline: "Not asked", text: (error as Error).message } });
      throw error;
    }
  }

  /** Stops the job and takes its verdict away. */
  clear(): void {
    this.#running.abort();
    this.#running = new AbortController();
    this.#show({ outcome: IDLE, events: [], notes: [], plot: undefined });
  }

  #show(changes: Partial<Progress>): void {
    this.#progress = { ...this.#progress, ...changes };
    const { outcome, events, notes, plot } = this.#progress;
    const { verify, chooseFiles } = this.#controls();
    const busy = outcome.state === "working";
    render(
      <>
        <VerdictCard outcome={outcome} shownNotes={notes} />
        <div
          class="frame"
          hidden={!plot}
          ref={(frame) => void (frame?.firstChild ?? frame?.append(this.#plotHost))}
        />
        {notes.map((note) => (
          <p class="note sp-quiet" key={note}>
            {note}
          </p>
        ))}
        {events.length > 0 && (
          <Rounds events={events} result={outcome.state === "done" ? outcome.result : undefined} />
        )}
        <div class="actions">
          {chooseFiles && (
            <input
              type="file"
              multiple
              aria-label="Data file"
              onChange={(event) => chooseFiles([...(event.currentTarget.files ?? [])])}
            />
          )}
          <button type="button" onClick={busy ? () => this.clear() : verify}>
            {busy ? "Cancel" : "Verify"}
          </button>
        </div>
      </>,
      this.#body,
    );
    if (!plot) {
      this.#plot?.destroy();
      this.#plot = undefined;
    } else if (!this.#plot) this.#plot = new Plot(this.#plotHost, plot.subject, plot.draw);
    else if (changes.plot) this.#plot.update(plot.subject);
  }
}

/**
 * Wraps body so that it is dark where the surrounding text is light. Notebooks and site themes
 * switch colours without telling the browser, so prefers-color-scheme cannot be relied on.
 */
function followTextColor(body: HTMLElement): HTMLElement {
  const wrapper = create("div", { className: "surroundings" }, body);
  const follow = (): void => {
    body.style.colorScheme =
      lab(toRGB(getComputedStyle(wrapper).color || "rgb(0, 0, 0)")).l > 55 ? "dark" : "light";
  };
  wrapper.addEventListener("transitionend", follow);
  wrapper.addEventListener("animationstart", follow);
  return wrapper;
}
