// A saved proof, as the page and a report show it.
import type { ComponentChildren, JSX } from "preact";
import { useMemo } from "preact/hooks";
import { stampOf, VerdictCard } from "../components";
import { inert, sentence } from "../components/format";
import type { Proof } from "../engine";
import type { Result } from "../model";
import type { Draw, Subject } from "../plot";
import { FileButton, TextField } from "./controls";
import { Numbers } from "./numbers";
import type { SavedProof } from "./saved-proof";
import { usePlot } from "./use-plot";

export const subjectOf = (result: Result): Subject => ({
  columns: result.columns ?? [],
  question: result.asked,
  result,
});

function Picture({ proof, draw }: { proof: Proof; draw: Draw }): JSX.Element {
  const subject = useMemo(() => ({ ...subjectOf(proof.result), stamp: stampOf(proof) }), [proof]);
  const { host } = usePlot(subject, draw);
  return (
    <section class="panel picture" aria-label="Plot">
      <div ref={host} />
    </section>
  );
}

function OwnSeal({ saved, trusted }: { saved: SavedProof; trusted: boolean }): JSX.Element {
  const submit = (event: SubmitEvent): void => {
    event.preventDefault();
    saved.check(String(new FormData(event.currentTarget as HTMLFormElement).get("id")).trim() || undefined);
  };
  return (
    <section class="step" aria-labelledby="own-seal">
      <h2 id="own-seal">Is it about your data?</h2>
      <p class="hint">
        {trusted
          ? "Yes: it is about the seal that you gave."
          : "Anyone can seal any data. Give a seal or an ID that you made, or got from someone whom you trust."}
      </p>
      <form class="stack" onSubmit={submit}>
        <TextField wide label="Your seal's ID" name="id" />
        <div class="row">
          <button type="submit" class="button">
            Compare
          </button>
          <FileButton look="link" onFiles={([file]) => saved.check(file)}>
            Choose a seal file
          </FileButton>
        </div>
      </form>
    </section>
  );
}

/** The children say more about the file, and offer what can be done with it. */
export function ProofView(props: {
  saved: SavedProof;
  draw: Draw;
  children: ComponentChildren;
}): JSX.Element {
  const { saved, draw, children } = props;
  const outcome = saved.outcome.value;
  const done = outcome.state === "done" ? outcome : undefined;
  const proven = done && !done.statement.detail ? done : undefined;
  return (
    <main class="workbench saved">
      <div class="steps">
        <section class="step">
          <h1 class="name">{inert(saved.file.name, 120)}</h1>
          {proven?.statement.source && <p class="hint">{inert(sentence(proven.statement.source), 400)}</p>}
          {children}
        </section>
        <OwnSeal saved={saved} trusted={proven?.result.seal?.trusted === true} />
      </div>
      <div class="results">
        <VerdictCard outcome={outcome} />
        {proven && <Picture proof={proven} draw={draw} />}
        {proven && <Numbers {...proven.statement} />}
      </div>
    </main>
  );
}
