import { Fragment, type JSX } from "preact";
import { useState } from "preact/hooks";
import { GROUPS, QUESTIONS, type QuestionKind } from "../model";
import { ClaimBox } from "./claim-box";
import { Button, FileButton, Problem, Select, Step, Switch, TextField } from "./controls";
import { DataDetails } from "./data-step";
import { DrawButton, PlaceFields } from "./place-fields";
import { type Field, formOf, sentence } from "./questions";
import type { Workbench } from "./workbench";

/** These change how an answer is reached, and not what is asked. */
const SELDOM = ["via", "optimality", "budget_seconds"];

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

function Vectors(props: { label: string; value: string; onChange(text: string): void }): JSX.Element {
  const open = async ([file]: File[]): Promise<void> => props.onChange(await file.text());
  return (
    <div class="field wide">
      <div class="row spread">
        {props.label}
        <FileButton look="link" onFiles={open}>
          Open them as text
        </FileButton>
      </div>
      <textarea
        aria-label={props.label}
        rows={2}
        spellcheck={false}
        placeholder="One to a line, or a JSON list of lists, in the order of the columns"
        value={props.value}
        onInput={(event) => props.onChange(event.currentTarget.value)}
      />
    </div>
  );
}

function Option({ bench, field }: { bench: Workbench; field: Field }): JSX.Element {
  const { name, label, type, hint, choices = {} } = field;
  const value = bench.entries[name] ?? field.initial;
  const enter = (text: string): void => bench.enter({ [name]: text });
  if (type === "place") return <PlaceFields bench={bench} shape={name} />;
  if (type === "vectors") return <Vectors label={label} value={value} onChange={enter} />;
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

function Fields({ bench, fields }: { bench: Workbench; fields: Field[] }): JSX.Element {
  return (
    <div class="fields">
      {fields.map((field) => (
        <Fragment key={`${bench.kind.value} ${field.name}`}>
          <Option bench={bench} field={field} />
          {field.name === "region" && <DrawButton bench={bench} />}
        </Fragment>
      ))}
    </div>
  );
}

export function QuestionStep({ bench }: { bench: Workbench }): JSX.Element {
  const kind = bench.kind.value;
  const seldom = bench.fields.filter(({ name }) => SELDOM.includes(name));
  return (
    <Step number={3} title="Question">
      <Kinds bench={bench} />
      <p class="hint">{sentence(QUESTIONS[kind].about)}.</p>
      <ClaimBox bench={bench} />
      {QUESTIONS[kind].matrices === 2 && <SecondFactor bench={bench} />}
      <Fields bench={bench} fields={bench.fields.filter(({ name }) => !SELDOM.includes(name))} />
      <Kilometres bench={bench} />
      {seldom.length > 0 && (
        <details class="fold">
          <summary>How it is proven</summary>
          <Fields bench={bench} fields={seldom} />
        </details>
      )}
    </Step>
  );
}
