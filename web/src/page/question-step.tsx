import { Fragment, type JSX } from "preact";
import { useState } from "preact/hooks";
import { QUESTIONS, type QuestionKind } from "../model";
import { Button, FileButton, Problem, Select, Step, Switch, TextField } from "./controls";
import { DataDetails } from "./data-step";
import { type Field, formOf, sentence } from "./questions";
import type { Workbench } from "./workbench";

const MAX_CLAIM_BYTES = 16 << 20;

function Kinds({ bench }: { bench: Workbench }): JSX.Element {
  return (
    <fieldset class="kinds">
      <legend class="unseen">Kind of question</legend>
      {(Object.keys(QUESTIONS) as QuestionKind[]).map((kind) => {
        const offered = bench.data.offers(formOf(kind));
        return (
          <label
            key={kind}
            class="tile"
            title={
              offered
                ? sentence(QUESTIONS[kind].about)
                : `Needs a sketch of ${formOf(kind) === "matrix" ? "a matrix" : "points"}`
            }
          >
            <input
              type="radio"
              name="kind"
              value={kind}
              checked={bench.kind.value === kind}
              disabled={!offered}
              onChange={() => bench.chooseKind(kind)}
            />
            <svg class="sp-icon" viewBox="0 0 24 24" aria-hidden="true">
              <path d={QUESTIONS[kind].glyph} />
            </svg>
            <span>{QUESTIONS[kind].title}</span>
          </label>
        );
      })}
    </fieldset>
  );
}

function Option({ bench, field }: { bench: Workbench; field: Field }): JSX.Element {
  const { name, label, type, hint, choices = {} } = field;
  const value = bench.entries[name] ?? field.initial;
  // One region's numbers mean nothing to another.
  const enter = (text: string): void =>
    bench.enter({ [name]: text, ...(name === "region" && { numbers: "" }) });
  if (type === "choice")
    return <Select label={label} value={value} choices={Object.entries(choices)} onChange={enter} />;
  if (type === "switch")
    return (
      <Switch on={value !== ""} onChange={(on) => enter(on ? "true" : "")}>
        {label}
      </Switch>
    );
  return (
    <TextField
      label={label}
      value={value}
      wide={type === "numbers"}
      placeholder={hint}
      inputMode={type === "whole" ? "numeric" : "text"}
      onInput={(event) => enter(event.currentTarget.value)}
      onKeyDown={(event) => event.key === "Enter" && bench.ask()}
    />
  );
}

function Draw({ bench }: { bench: Workbench }): JSX.Element | null {
  const region = bench.entries.region ?? "box";
  const drawable = region === "box" || region === "ball" || region === "polygon";
  const width = bench.data.sketch.value?.info.width ?? 0;
  if (!drawable || width < 2 || (region === "polygon" && width > 2)) return null;
  const toggle = (): void => {
    bench.drawing.value = bench.drawing.value ? null : region;
  };
  return <Button onClick={toggle}>{bench.drawing.value ? "Stop drawing" : "Draw it on the plot"}</Button>;
}

function SecondFactor({ bench }: { bench: Workbench }): JSX.Element {
  const second = bench.second.value;
  const [problem, setProblem] = useState("");
  const open = (file: File): Promise<void> =>
    bench.openSecond(file).then(
      () => setProblem(""),
      (error) => setProblem(error.message),
    );
  return (
    <>
      {second ? (
        <DataDetails data={second} />
      ) : (
        <p class="hint">Without a second matrix, this one is squared.</p>
      )}
      {problem && <Problem>{problem}</Problem>}
      <FileButton onFile={open}>Choose the second matrix</FileButton>
    </>
  );
}

function Claim({ bench }: { bench: Workbench }): JSX.Element {
  const kind = bench.kind.value;
  const { exampleClaim: example, matrixClaim } = QUESTIONS[kind];
  const text = bench.entries.claim ?? "";
  const matrix = bench.claimedMatrix.value;
  const [problem, setProblem] = useState("");
  const set = (claim: string, file?: File): void => {
    setProblem("");
    bench.claimedMatrix.value = file;
    bench.enter({ claim });
  };
  const take = async (file: File): Promise<void> => {
    if (!example || (matrixClaim && !/\.json$/i.test(file.name))) set("", file);
    else if (file.size > MAX_CLAIM_BYTES) setProblem(`${file.name} is too large for a claim, which is JSON.`);
    else set(await file.text());
  };
  const drop = (event: DragEvent): void => {
    const file = event.dataTransfer?.files[0];
    if (!file) return;
    event.preventDefault();
    take(file);
  };
  return (
    <details class="fold" onDrop={drop}>
      <summary>{text.trim() || matrix ? <b>Checking your claim</b> : "Check a claim from elsewhere"}</summary>
      <div class="stack">
        {example && !matrix && (
          <label class="field">
            <span>Claim, as JSON: paste it or drop its file here</span>
            <textarea
              rows={3}
              spellcheck={false}
              placeholder={example}
              value={text}
              onInput={(event) => set(event.currentTarget.value)}
            />
          </label>
        )}
        {!example && !matrix && <p class="hint">Drop {matrixClaim} here.</p>}
        {matrix && <p class="name">{matrix.name}</p>}
        {problem && <Problem>{problem}</Problem>}
        <div class="row">
          <FileButton look="link" onFile={take}>
            Open a claim
          </FileButton>
          {(text || matrix) && (
            <Button look="link" onClick={() => set("")}>
              Remove the claim
            </Button>
          )}
        </div>
      </div>
    </details>
  );
}

export function QuestionStep({ bench }: { bench: Workbench }): JSX.Element {
  const kind = bench.kind.value;
  return (
    <Step number={3} title="Question">
      <Kinds bench={bench} />
      <p class="hint">{sentence(QUESTIONS[kind].about)}.</p>
      {QUESTIONS[kind].matrices === 2 && <SecondFactor bench={bench} />}
      <div class="fields">
        {bench.fields.map((field) => (
          <Fragment key={`${kind} ${field.name}`}>
            <Option bench={bench} field={field} />
            {field.name === "region" && <Draw bench={bench} />}
          </Fragment>
        ))}
      </div>

      {QUESTIONS[kind].options.some(({ name }) => name === "claim") && <Claim bench={bench} />}
    </Step>
  );
}
