// The controls that read the data as the job did: its filters, its scaling and its labels.
import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { inert } from "../components/format";
import type { Schema } from "../engine";
import { Button, FileButton, Problem, Select, TextField } from "./controls";
import type { Data } from "./data";
import { conditionOf, OPERATORS, scalingOf } from "./shaping";

const MAX_SCALER_BYTES = 4 << 20;
const ROW_NUMBERS = "rows";

interface Props {
  data: Data;
  names: string[];
}

const choicesOf = (texts: string[]): [string, string][] => texts.map((text) => [text, inert(text, 60)]);

function Filter({ data, names }: Props): JSX.Element {
  const [column, setColumn] = useState(names[0]);
  const [operator, setOperator] = useState(OPERATORS[0]);
  const [value, setValue] = useState("");
  const add = (event: SubmitEvent): void => {
    event.preventDefault();
    const added = conditionOf(names.includes(column) ? column : names[0], operator, value);
    data.read({ where: [...new Set([...(data.reading.value.where ?? []), added])] });
    setValue("");
  };
  return (
    <form class="fields" onSubmit={add}>
      <Select label="Filter by" value={column} choices={choicesOf(names)} onChange={setColumn} />
      <Select label="Comparison" value={operator} choices={choicesOf(OPERATORS)} onChange={setOperator} />
      <TextField
        required
        label="Value"
        value={value}
        onInput={(event) => setValue(event.currentTarget.value)}
      />
      <button type="submit" class="button">
        Add the filter
      </button>
    </form>
  );
}

function Scale({ data }: { data: Data }): JSX.Element {
  const { scale = "" } = data.reading.value;
  const [problem, setProblem] = useState("");
  const open = async ([file]: File[]): Promise<void> => {
    const json = await new Response(file.slice(0, MAX_SCALER_BYTES)).json().catch(() => undefined);
    const scaling = scalingOf(json);
    setProblem(
      scaling ? "" : `${file.name} must hold {"mean": […], "scale": […]}, with a number for each column.`,
    );
    if (scaling) data.read({ scale: scaling });
  };
  const given: [string, string][] = typeof scale === "object" ? [["given", "From your file"]] : [];
  return (
    <div class="fields">
      <Select
        label="Scale"
        value={typeof scale === "object" ? "given" : scale}
        choices={[["", "None"], ["standard", "Standard"], ...given]}
        onChange={(value) => data.read({ scale: value ? "standard" : undefined })}
      />
      <FileButton onFiles={open}>Open a scaler</FileButton>
      {problem && (
        <div class="wide">
          <Problem>{problem}</Problem>
        </div>
      )}
    </div>
  );
}

function Label({ data, names }: Props): JSX.Element {
  const { label, label_rows, columns } = data.reading.value;
  const choose = (value: string): void =>
    data.read({
      label: names[Number(value) - 1],
      label_rows: value === ROW_NUMBERS,
      columns: columns?.filter((number) => number !== value),
    });
  const byColumn = names.map((name, i): [string, string] => [`${i + 1}`, inert(name, 60)]);
  return (
    <Select
      label="Label"
      value={label_rows ? ROW_NUMBERS : label ? `${names.indexOf(label) + 1}` : ""}
      choices={[["", "None"], [ROW_NUMBERS, "The row's number, from 0"], ...byColumn]}
      onChange={choose}
    />
  );
}

/** Filters are never folded away, since they change what a verdict is about. */
export function Filters({ data }: { data: Data }): JSX.Element {
  const where = (data.atHand ? data.reading.value.where : data.sketch.value?.info.where) ?? [];
  const remove = (condition: string): void =>
    data.read({ where: where.filter((other) => other !== condition) });
  return (
    <>
      {where.map((condition) => (
        <p key={condition} class="notice row spread">
          Only where {inert(condition, 80)}
          {data.atHand && (
            <Button look="link" onClick={() => remove(condition)}>
              Remove<span class="unseen"> this filter</span>
            </Button>
          )}
        </p>
      ))}
    </>
  );
}

export function ShapingFields({ data, schema }: { data: Data; schema: Schema }): JSX.Element {
  const names = schema.all.map(({ name }, i) => name || `${i + 1}`);
  return (
    <details class="fold">
      <summary>Filter, scale and label</summary>
      <div class="stack">
        <Filter data={data} names={names} />
        <Scale data={data} />
        <Label data={data} names={names} />
      </div>
    </details>
  );
}
