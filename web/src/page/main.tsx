import { signal } from "@preact/signals";
import { type JSX, render } from "preact";
import { useEffect, useRef } from "preact/hooks";
import { Icon } from "../components/icon";
import { Button, Problem, takeFile } from "./controls";
import { Data, isMatrixFile, isSketchFile } from "./data";
import { DataStep } from "./data-step";
import { Prover } from "./prover";
import { ProverStep } from "./prover-step";
import { QuestionStep } from "./question-step";
import { formOf } from "./questions";
import { Results } from "./results";
import { fetchSample, type Sample } from "./samples";
import { preferences } from "./storage";
import { Welcome } from "./welcome";
import { Workbench } from "./workbench";

const prover = new Prover();
const workbench = signal<Workbench | undefined>(undefined);
const problem = signal("");
let latestOpening = 0;

function show(bench?: Workbench): void {
  workbench.value?.close();
  workbench.value = bench;
  problem.value = "";
  document.title = bench ? `${bench.data.name} · Sketchproof` : "Sketchproof";
  scrollTo(0, 0);
}

async function open(load: () => Promise<Data>, sample?: Sample): Promise<void> {
  const opening = ++latestOpening;
  try {
    const data = await load();
    if (opening !== latestOpening) return data.task.cancel();
    // One history entry, so that Back returns to the samples.
    if (!workbench.value) history.pushState(null, "");
    show(new Workbench(data, prover, sample));
  } catch (error) {
    if (opening === latestOpening) problem.value = (error as Error).message;
  }
}

function openFile(file: File): Promise<void> {
  return open(async () =>
    (await isSketchFile(file))
      ? Data.fromSketchFile(file)
      : Data.fromFile(file, isMatrixFile(file.name) ? "matrix" : "points"),
  );
}

function openSample(sample: Sample): Promise<void> {
  return open(async () => Data.fromFile(await fetchSample(sample), formOf(sample.question)), sample);
}

function acceptDrops(): void {
  const highlight = (on: boolean): boolean => document.body.classList.toggle("dropping", on);
  addEventListener("dragover", (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    highlight(true);
  });
  addEventListener("dragleave", () => highlight(false));
  addEventListener("drop", (event) => {
    highlight(false);
    const files = event.dataTransfer?.files ?? [];
    if (event.defaultPrevented || files.length === 0) return;
    event.preventDefault();
    if (files.length === 1) openFile(files[0]);
    else
      problem.value = "Drop one file at a time. To make one sketch of several, use the sketchproof command.";
  });
}

function setTheme(theme: string | null): void {
  if (theme) document.documentElement.dataset.theme = theme;
}

function switchTheme(): void {
  const system = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
  const theme = (document.documentElement.dataset.theme ?? system) === "dark" ? "light" : "dark";
  setTheme(theme);
  preferences.set("theme", theme);
}

function Bench({ bench }: { bench: Workbench }): JSX.Element {
  const main = useRef<HTMLElement>(null);
  useEffect(() => main.current?.querySelector("h2")?.focus({ preventScroll: true }), []);
  const working = bench.outcome.value.state === "working";
  return (
    <main class="workbench" ref={main}>
      <h1 class="unseen">{bench.data.name}</h1>
      {problem.value && (
        <div class="wide">
          <Problem>{problem.value}</Problem>
        </div>
      )}
      <div class="steps">
        <DataStep bench={bench} onChange={() => history.back()} />
        <ProverStep bench={bench} />
        <QuestionStep bench={bench} />
        <div class="ask">
          <button
            type="button"
            class="button primary"
            aria-disabled={working}
            onClick={() => working || bench.ask()}
          >
            Verify
          </button>
          {working && <Button onClick={() => bench.stop()}>Stop</Button>}
        </div>
      </div>
      <Results bench={bench} />
    </main>
  );
}

function App(): JSX.Element {
  const chooser = useRef<HTMLInputElement>(null);
  const bench = workbench.value;
  return (
    <>
      <header class="masthead">
        <a class="brand" href="./">
          <img src="icon.svg" alt="" width="30" height="30" />
          Sketchproof
        </a>
        <input
          ref={chooser}
          type="file"
          hidden
          onChange={(event) => takeFile(event.currentTarget, openFile)}
        />
        <button
          type="button"
          class="button theme"
          aria-label="Switch between light and dark"
          onClick={switchTheme}
        >
          <Icon name="theme" />
        </button>
      </header>
      {bench ? (
        <Bench key={bench} bench={bench} />
      ) : (
        <Welcome
          problem={problem.value}
          onChoose={() => chooser.current?.click()}
          onSample={openSample}
          onStored={(sketch) => open(() => Data.fromStored(sketch))}
        />
      )}
    </>
  );
}

setTheme(preferences.get("theme"));
acceptDrops();
addEventListener("popstate", () => show());
// Another tab may have spent some.
addEventListener("focus", () => workbench.value?.data.countTickets());
prover.start();
render(<App />, document.getElementById("app") as HTMLElement);
