import type { JSX } from "preact";
import { useEffect, useMemo, useRef } from "preact/hooks";
import { Rounds, stampOf, VerdictCard } from "../components";
import { bytes } from "../components/format";
import type { Result } from "../model";
import type { Explorer, Subject } from "../plot";
import { Button } from "./controls";
import { engine } from "./engine";
import { explorerOf } from "./explorer";
import { sizeOf } from "./files";
import { Numbers } from "./numbers";
import { spread } from "./places";
import { Upload } from "./prover-step";
import { formOf } from "./questions";
import { Rows } from "./rows";
import { Exports, LinkButton } from "./share";
import { usePlot } from "./use-plot";
import type { Workbench } from "./workbench";

function useSubject(bench: Workbench): Subject {
  const outcome = bench.outcome.value;
  const done = outcome.state === "done" ? outcome : undefined;
  const columns = bench.data.columns.value;
  const sealed = bench.data.seal;
  // A seal's map shows nothing that is not proven.
  const sample = sealed ? undefined : bench.data.sample.value;
  const scaled = bench.data.sketch.value?.info.scaled;
  const places = bench.rows.value?.places;
  const question = done?.question ?? bench.draft.value;
  return useMemo(() => {
    const { unproven, entries } = done ?? {};
    const result = done && { ...done.result, ...places };
    const stamp = done && stampOf(done);
    return {
      columns: result?.columns ?? columns,
      scaled,
      sample,
      sealed,
      question,
      result,
      unproven,
      entries,
      stamp,
    };
  }, [done, places, columns, scaled, sample, sealed, question]);
}

/** A seal has a map while the prover has its data. Another prover, copy or cheat starts a new one. */
function useExplorer(bench: Workbench): Explorer | undefined {
  const { data, prover } = bench;
  const seal = data.seal && prover.offer && !bench.lacksCopy ? data.sketch.value?.bytes : undefined;
  const route = JSON.stringify([prover.url.value, bench.copies, prover.cheatOn("count", true)]);
  return useMemo(() => seal && explorerOf(seal, bench.linkFor("count", true)), [seal, route, prover.offer]);
}

function Picture({ bench }: { bench: Workbench }): JSX.Element {
  const { host, plot } = usePlot(useSubject(bench), engine.draw);
  const explorer = useExplorer(bench);
  const tool = bench.drawing.value;
  useEffect(() => plot.current?.explore(explorer), [explorer]);
  useEffect(() => {
    plot.current?.draw(tool, (numbers) => {
      bench.enter(spread(tool ?? "", bench.data.columns.value, bench.entries, numbers));
      // It costs no ticket.
      if (bench.data.seal) bench.ask();
    });
    if (tool) host.current?.scrollIntoView({ block: "nearest" });
  }, [tool, bench]);
  return (
    <section class="panel picture" aria-label="Plot">
      <div ref={host} />
    </section>
  );
}

function SendCopy({ bench }: { bench: Workbench }): JSX.Element {
  const files = bench.sendable();
  const offered = bench.lacksCopy && bench.sendable(true).length > 0 && !bench.upload.work.value;
  return (
    <>
      {offered && (
        <div class="row">
          <Button look="primary" onClick={() => bench.send(files)}>
            Send the prover a copy
          </Button>
          <span class="hint">
            Uploads {bytes(sizeOf(files))} to {bench.prover.host}.
          </span>
        </div>
      )}
      <Upload bench={bench} />
    </>
  );
}

/** Offers a copy after a prover has said that it has none, or another. */
function Remedy({ bench, result }: { bench: Workbench; result: Result }): JSX.Element | null {
  const files = bench.sendable(true);
  const lacking = ["no-dataset", "other-data", "bad-data"].includes(result.cause ?? "");
  if (result.verdict !== "unanswered" || !lacking || files.length === 0) return null;
  const send = async (): Promise<unknown> => (await bench.send(files)) && bench.ask();
  return (
    <div class="stack">
      <div class="row">
        <Button look="primary" onClick={send}>
          Upload {["the file", "both files"][files.length - 1] ?? "all files"} and ask again
        </Button>
        <span class="hint">Sends every row to {bench.prover.host}.</span>
      </div>
      <Upload bench={bench} onSent={() => bench.ask()} />
    </div>
  );
}

/** Verify always works, since a prover's list may be out of date, but it stands out only when it should succeed. */
function AskBar({ bench }: { bench: Workbench }): JSX.Element {
  const working = bench.outcome.value.state === "working";
  return (
    <div class="ask">
      <button
        type="button"
        class={bench.obstacle ? "button verify" : "button verify primary"}
        aria-disabled={working}
        onClick={() => working || bench.ask()}
      >
        Verify
      </button>
      {working && <Button onClick={() => bench.stop()}>Stop</Button>}
      <LinkButton bench={bench} />
    </div>
  );
}

export function Results({ bench }: { bench: Workbench }): JSX.Element {
  const outcome = bench.outcome.value;
  const result = outcome.state === "done" ? outcome.result : undefined;
  const events = bench.events.value;
  const invitation = `Press Verify to ${bench.checked ? "check your result against the data" : "get the prover's answer and check it"}.`;
  const top = useRef<HTMLDivElement>(null);
  useEffect(() => {
    const offset = top.current?.getBoundingClientRect().top ?? 0;
    if (outcome.state !== "waiting" && (offset < 0 || offset > innerHeight / 2))
      top.current?.scrollIntoView();
  }, [outcome.state]);
  return (
    <div class="results" ref={top}>
      <AskBar bench={bench} />
      <VerdictCard
        outcome={outcome.state === "waiting" ? { ...outcome, text: bench.obstacle ?? invitation } : outcome}
        shownNotes={bench.data.notes.value}
      >
        {result ? <Remedy bench={bench} result={result} /> : <SendCopy bench={bench} />}
      </VerdictCard>
      {(formOf(bench.kind.value) === "points" || result) && <Picture bench={bench} />}
      {result && <Rows bench={bench} />}
      {(events.length > 0 || outcome.state === "working") && <Rounds events={events} result={result} />}
      {outcome.state === "done" && !outcome.statement.detail && <Numbers {...outcome.statement} />}
      {result && <Exports bench={bench} result={result} />}
      {bench.sample && <p class="hint">Sample data: {bench.sample.credit}.</p>}
    </div>
  );
}
