import { Fragment, type JSX } from "preact";
import { useState } from "preact/hooks";
import { GROUPS, QUESTIONS, type QuestionKind } from "../model";
import { ClaimBox } from "./claim-box";
import { Button, FileButton, Problem, Select, Step, Switch, TextField } from "./controls";
import { DataDetails } from "./data-step";
import { DrawButton, PlaceFields } from "./place-fields";
import { type Field, formOf, sentence } from "./questions";
import type { Workbench } from "./workbench";

function Kind({ bench, kind }: { bench: Workbench; kind: QuestionKind }): JSX.Element {
  const { about, glyph, title } = QUESTIONS[kind];
  const offered = bench.data.offers(formOf(kind));
  const needs = `Needs ${formOf(kind) === "matrix" ? "one matrix" : "a table"}, or its sketch`;
  return (
    <label class="tile" title={offered ? sentence(about) : needs}>
      <input
        type="radio"
        name="kind"
        value={kind}
        checked={bench.kind.value === kind}
        disabled={!offered}
        onChange={() => bench.chooseKind(kind)}
      />
      <svg class="sp-icon" viewBox="0 0 24 24" aria-hidden="true">
        <path d={glyph} />
      </svg>
      <span>{title}</span>
    </label>
  );
}

function Kinds({ bench }: { bench: Workbench }): JSX.Element {
  return (
    <div class="kinds">
      {GROUPS.map(([title, kinds]) => (
        <fieldset key={title}>
          <legend>{title}</legend>
          {kinds.map((kind) => (
            <Kind key={kind} bench={bench} kind={kind} />
          ))}
        </fieldset>
      ))}
    </div>
  );
}

function Option({ bench, field }: { bench: Workbench; field: Field }): JSX.Element {
  const { name, label, type, hint, choices = {} } = field;
  const value = bench.entries[name] ?? field.initial;
  const enter = (text: string): void => bench.enter({ [name]: text });
  if (type === "place") return <PlaceFields bench={bench} shape={name} />;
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

/** Offers kilometres where the columns and the question allow them. */
function Kilometres({ bench }: { bench: Workbench }): JSX.Element | null {
  const { metric, exact } = bench.entries;
  const offered = bench.fields.some(({ choices }) => choices?.haversine);
  if (!offered || metric || exact || !bench.data.sketch.value?.info.globe) return null;
  return (
    <p class="hint">
      These are latitude and longitude.{" "}
      <Button look="link" onClick={() => bench.enter({ metric: "haversine" })}>
        Measure in km
      </Button>
    </p>
  );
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
      <FileButton onFiles={([file]) => open(file)}>Choose the second matrix</FileButton>
    </>
  );
}

export function QuestionStep({ bench }: { bench: Workbench }): JSX.Element {
  const kind = bench.kind.value;
  return (
    <Step number={3} title="Question">
      <Kinds bench={bench} />
      <p class="hint">{sentence(QUESTIONS[kind].about)}.</p>
      <ClaimBox bench={bench} />
      {QUESTIONS[kind].matrices === 2 && <SecondFactor bench={bench} />}
      <div class="fields">
        {bench.fields.map((field) => (
          <Fragment key={`${kind} ${field.name}`}>
            <Option bench={bench} field={field} />
            {field.name === "region" && <DrawButton bench={bench} />}
          </Fragment>
        ))}
      </div>
      <Kilometres bench={bench} />
    </Step>
  );
}
