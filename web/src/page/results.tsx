import type { JSX } from "preact";
import { useEffect, useMemo, useRef } from "preact/hooks";
import { Rounds, VerdictCard } from "../components";
import { counted } from "../components/format";
import type { Result } from "../model";
import { mountPlot, type Plot, type Scene } from "../plot";
import { Button } from "./controls";
import { download, stem } from "./download";
import { filesToSend, Upload } from "./prover-step";
import { formOf } from "./questions";
import type { Workbench } from "./workbench";

const LISTED_VALUES = 200;

function useScene(bench: Workbench): Scene {
  const outcome = bench.outcome.value;
  const done = outcome.state === "done" ? outcome : undefined;
  const columns = bench.data.sketch.value?.info.columns;
  const sample = bench.data.sample.value;
  const question = done?.question ?? bench.draft.value;
  const matrix = bench.proof.value?.matrix;
  return useMemo(() => {
    const disproven = done?.result.verdict === "rejected" || done?.result.verdict === "refuted";
    const unprovenAnswer = disproven ? done.unprovenAnswer : undefined;
    return { columns: columns ?? [], sample, question, result: done?.result, unprovenAnswer, matrix };
  }, [done, columns, sample, question, matrix]);
}

function Picture({ bench }: { bench: Workbench }): JSX.Element {
  const host = useRef<HTMLDivElement>(null);
  const plot = useRef<Plot>(null);
  const scene = useScene(bench);
  const tool = bench.drawing.value;
  useEffect(() => {
    if (plot.current) plot.current.update(scene);
    else if (host.current) plot.current = mountPlot(host.current, scene);
  }, [scene]);
  useEffect(() => () => plot.current?.destroy(), []);
  useEffect(() => {
    plot.current?.draw(tool, (numbers) => bench.enter({ numbers: numbers.join(", ") }));
    if (tool) host.current?.scrollIntoView({ block: "nearest" });
  }, [tool, bench]);
  return (
    <section class="panel" aria-label="Plot">
      <div ref={host} />
    </section>
  );
}

/** Offers the prover a copy when it has none, or another. */
function Remedy({ bench, result }: { bench: Workbench; result: Result }): JSX.Element | null {
  const files = filesToSend(bench);
  const lacking = ["no-dataset", "other-data", "bad-data"].includes(result.cause ?? "");
  if (result.verdict !== "unanswered" || !lacking || files.length === 0 || !bench.prover.offer?.uploads)
    return null;
  const send = async (): Promise<unknown> => (await bench.send(files)) && bench.ask();
  return (
    <div class="stack">
      <div class="row">
        <Button look="primary" onClick={send}>
          Upload {files.length > 1 ? "both files" : "the file"} and ask again
        </Button>
        <span class="hint">Sends every row to {bench.prover.host}.</span>
      </div>
      <Upload bench={bench} onSent={() => bench.ask()} />
    </div>
  );
}

function spell(value: unknown): string {
  if (Array.isArray(value))
    return value.slice(0, LISTED_VALUES).map(spell).join(", ") + (value.length > LISTED_VALUES ? ", …" : "");
  if (typeof value !== "object" || !value) return String(value);
  return Object.entries(value)
    .map(([name, part]) => `${name} ${spell(part)}`)
    .join("; ");
}

/** A row for each field of the answer, and for each member of a field that lists vectors or slabs. */
function answerRows({ answer, counterexample, witnesses }: Result): [string, string][] {
  return Object.entries({ ...answer, counterexample, witnesses }).flatMap(
    ([field, value]): [string, string][] => {
      const name = field.replaceAll("_", " ");
      if (value === undefined) return [];
      if (!Array.isArray(value) || typeof value[0] !== "object") return [[name, spell(value)]];
      const rows = value
        .slice(0, LISTED_VALUES)
        .map((member, index): [string, string] => [`${name} [${index + 1}]`, spell(member)]);
      return value.length > LISTED_VALUES
        ? [...rows, [name, `and ${counted(value.length - LISTED_VALUES, "other")}`]]
        : rows;
    },
  );
}

function Numbers({ result }: { result: Result }): JSX.Element | null {
  const rows = answerRows(result);
  if (rows.length === 0) return null;
  return (
    <details class="panel numbers">
      <summary>The proven numbers, in full</summary>
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard must be able to scroll it */}
      <section class="scroller" tabIndex={0} aria-label="Proven numbers">
        <table>
          {rows.map(([name, text]) => (
            <tr key={name}>
              <th scope="row">{name}</th>
              <td>{text}</td>
            </tr>
          ))}
        </table>
      </section>
    </details>
  );
}

function Exports({ bench, result }: { bench: Workbench; result: Result }): JSX.Element {
  const { output, outputName } = bench.proof.value ?? {};
  const json = (): string => `${JSON.stringify({ ...result, cells: undefined }, null, 2)}\n`;
  return (
    <div class="row">
      <Button onClick={() => download(`${stem(bench.data.name)}-${result.question}.json`, json())}>
        Save the result as JSON
      </Button>
      {output && outputName && (
        <Button onClick={() => download(outputName, output)}>Save {outputName}</Button>
      )}
    </div>
  );
}

export function Results({ bench }: { bench: Workbench }): JSX.Element {
  const outcome = bench.outcome.value;
  const result = outcome.state === "done" ? outcome.result : undefined;
  const events = bench.events.value;
  const top = useRef<HTMLDivElement>(null);
  useEffect(() => {
    const offset = top.current?.getBoundingClientRect().top ?? 0;
    if (outcome.state !== "waiting" && (offset < 0 || offset > innerHeight / 2))
      top.current?.scrollIntoView();
  }, [outcome.state]);
  return (
    <div class="results" ref={top}>
      <VerdictCard outcome={outcome}>{result && <Remedy bench={bench} result={result} />}</VerdictCard>
      {(formOf(bench.kind.value) === "points" || result) && <Picture bench={bench} />}
      {(events.length > 0 || outcome.state === "working") && <Rounds events={events} result={result} />}
      {result && <Numbers result={result} />}
      {result && <Exports bench={bench} result={result} />}
      {bench.sample && <p class="hint">Sample data: {bench.sample.credit}.</p>}
    </div>
  );
}
