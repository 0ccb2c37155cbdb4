import { type JSX, render } from "preact";
import { useEffect, useRef } from "preact/hooks";
import { Icon } from "../components/icon";
import { Button, onDropped, Problem, takeFiles } from "./controls";
import { DataStep } from "./data-step";
import { stem } from "./download";
import { engine } from "./engine";
import { ProofView } from "./proof-view";
import { ProverStep } from "./prover-step";
import { QuestionStep } from "./question-step";
import { ReportButton } from "./report-button";
import { Results } from "./results";
import type { SavedProof } from "./saved-proof";
import { preferences } from "./storage";
import { followLink, openFiles, problem, prover, savedProof, show, workbench } from "./visit";
import { Welcome } from "./welcome";
import type { Workbench } from "./workbench";

function acceptDrops(): void {
  const highlight = (on: boolean): boolean => document.body.classList.toggle("dropping", on);
  addEventListener("dragover", (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    highlight(true);
  });
  addEventListener("dragleave", () => highlight(false));
  addEventListener("drop", () => highlight(false));
  addEventListener("drop", onDropped(openFiles));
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
      </div>
      <div class="steps">
        <QuestionStep bench={bench} />
      </div>
      <Results bench={bench} />
    </main>
  );
}

function Saved({ saved }: { saved: SavedProof }): JSX.Element {
  const outcome = saved.outcome.value;
  const result = outcome.state === "done" && !outcome.statement.detail && outcome.result;
  return (
    <ProofView saved={saved} draw={engine.draw}>
      {problem.value && <Problem>{problem.value}</Problem>}
      <div class="row">
        {result && (
          <ReportButton name={stem(saved.file.name)} proof={saved.file} result={result} origin={{}} />
        )}
        <Button look="link" onClick={() => history.back()}>
          Other data
        </Button>
      </div>
    </ProofView>
  );
}

function App(): JSX.Element {
  const [bench, saved] = [workbench.value, savedProof.value];
  return (
    <>
      <header class="masthead">
        <a class="brand" href="./">
          <img src="icon.svg" alt="" width="30" height="30" />
          Sketchproof
        </a>
        <input type="file" hidden multiple onChange={(event) => takeFiles(event.currentTarget, openFiles)} />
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
      ) : saved ? (
        <Saved key={saved} saved={saved} />
      ) : (
        <Welcome />
      )}
    </>
  );
}

setTheme(preferences.get("theme"));
acceptDrops();
addEventListener("popstate", () => show());
// Another tab may have spent some.
addEventListener("focus", () => workbench.value?.data.countTickets());
addEventListener("hashchange", followLink);
if (!followLink()) prover.start();
render(<App />, document.getElementById("app") as HTMLElement);
