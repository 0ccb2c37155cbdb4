import type { JSX } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import { Hearsay } from "../components";
import { bytes, counted, duration, inert } from "../components/format";
import { Icon } from "../components/icon";
import type { DialectFlag, Schema } from "../engine";
import { Button, FileButton, Problem, Progress, Select, Step, TextField } from "./controls";
import { contents, type Data } from "./data";
import { dialectFlags } from "./engine";
import { ProverError } from "./prover";
import { Filters, ShapingFields } from "./shaping-fields";
import type { StoredSketch } from "./storage";
import { Tickets } from "./tickets";
import type { Workbench } from "./workbench";

const PREVIEWED_COLUMNS = 50;
const MANY_COLUMNS = 8;

/** The chosen columns' numbers from 1, which are unambiguous where names are not. */
function chosenNumbers(data: Data, schema: Schema): string[] {
  return (
    data.reading.value.columns ?? schema.all.flatMap(({ chosen }, index) => (chosen ? [`${index + 1}`] : []))
  );
}

function Columns({ data, schema }: { data: Data; schema: Schema }): JSX.Element {
  const chosen = chosenNumbers(data, schema);
  const toggle = (number: string): void =>
    data.read({
      columns: chosen.includes(number) ? chosen.filter((other) => other !== number) : [...chosen, number],
    });
  return (
    <fieldset>
      <legend class="unseen">Columns</legend>
      <div class="columns">
        {schema.all.map(({ name, numeric }, index) => {
          const number = `${index + 1}`;
          const on = chosen.includes(number);
          return (
            <label key={number} class="tile" title={numeric ? name : `${name} holds text`}>
              <input
                type="checkbox"
                checked={on}
                disabled={!numeric && !on}
                onChange={() => toggle(number)}
              />
              {on && <Icon name="verified" />}
              <span>{name || `column ${number}`}</span>
            </label>
          );
        })}
      </div>
      {schema.all.length > MANY_COLUMNS && (
        <div class="row">
          <Button look="link" onClick={() => data.read({ columns: undefined })}>
            All numeric columns
          </Button>
          <Button look="link" onClick={() => data.read({ columns: [] })}>
            None
          </Button>
        </div>
      )}
    </fieldset>
  );
}

function Preview({ schema }: { schema: Schema }): JSX.Element {
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard must be able to scroll it
    <section class="scroller" tabIndex={0} aria-label="First rows">
      <table>
        <tr>
          {schema.all.slice(0, PREVIEWED_COLUMNS).map(({ name }, index) => (
            <th key={index} scope="col">
              {inert(name, 60) || `column ${index + 1}`}
            </th>
          ))}
        </tr>
        {schema.preview?.map((row, line) => (
          <tr key={line}>
            {row.slice(0, PREVIEWED_COLUMNS).map((cell, index) => (
              <td key={index}>{inert(cell, 60)}</td>
            ))}
          </tr>
        ))}
      </table>
    </section>
  );
}

function ReadingOptions({ data }: { data: Data }): JSX.Element {
  const [flags, setFlags] = useState<DialectFlag[]>([]);
  useEffect(() => void dialectFlags.then(setFlags), []);
  const schema = data.schema.value;
  const { weight = "", dialect = {}, columns } = data.reading.value;
  // Another dialect may have other columns, so the choice of them starts over.
  const setDialect = (name: string, value: string): void =>
    data.read({ dialect: { ...dialect, [name]: value }, columns: undefined, weight: undefined });
  const setWeight = (number: string): void =>
    data.read({ weight: number, columns: columns?.filter((other) => other !== number) });
  const weights = schema?.all.flatMap(({ name, numeric }, index): [string, string][] =>
    numeric ? [[`${index + 1}`, name]] : [],
  );
  return (
    <div class="fields">
      {weights && data.form === "points" && (
        <Select
          label="weight (negative deletes)"
          value={weight}
          choices={[["", "none"], ...weights]}
          onChange={setWeight}
        />
      )}
      {flags.map(({ name, help, values }) => (
        <div key={name} title={help}>
          {values.length > 0 ? (
            <Select
              label={name}
              value={dialect[name] ?? "auto"}
              choices={["auto", ...values].map((value) => [value, value])}
              onChange={(value) => setDialect(name, value)}
            />
          ) : (
            <TextField
              label={name}
              placeholder="auto"
              defaultValue={dialect[name]}
              onChange={(event) => setDialect(name, event.currentTarget.value)}
            />
          )}
        </div>
      ))}
    </div>
  );
}

function Sizes({ sketch }: { sketch: StoredSketch }): JSX.Element {
  const {
    fileBytes = 0,
    bytes: { length },
  } = sketch;
  const width = (size: number): { width: string } => ({
    width: `${(100 * size) / Math.max(fileBytes, length)}%`,
  });
  return (
    <div class="sizes">
      {fileBytes > 0 && (
        <>
          <span>File</span> <span class="bar" style={width(fileBytes)} /> <span>{bytes(fileBytes)}</span>
        </>
      )}
      <span>{sketch.info.seal ? "Seal" : "Sketch"}</span> <span class="bar sketch" style={width(length)} />{" "}
      <span>{bytes(length)}</span>
    </div>
  );
}

/** The ways to a ticket that can be trusted. */
function Refill({ bench }: { bench: Workbench }): JSX.Element {
  const { data } = bench;
  const risky = data.doubtful && data.ticketsLeft.value > 0;
  return (
    <div class={risky ? "notice stack" : "stack"}>
      {risky && (
        <p>
          This browser cannot know whether these tickets were used already: by the command, in another
          browser, or here before site data was cleared.{" "}
          <b>A prover that has seen a ticket can make a false answer pass.</b> New tickets are safe.
        </p>
      )}
      <div class="row">
        {bench.prover.offer && (
          <Button onClick={() => bench.refillFromProver()}>Refill from the prover</Button>
        )}
        <FileButton takes="several" onFiles={(files) => data.refill(files)}>
          Refill from the file
        </FileButton>
        {risky && (
          <Button look="link" onClick={() => data.vouch()}>
            They are unused: I take the risk
          </Button>
        )}
      </div>
    </div>
  );
}

function Sealing({ bench }: { bench: Workbench }): JSX.Element | null {
  const { data, prover } = bench;
  if (data.seal) {
    return (
      <p class="hint">
        Sealed, with the ID <code>{data.seal.id}</code>.{" "}
        {data.unsealed && (
          <Button look="link" onClick={() => data.unseal()}>
            Use the sketch
          </Button>
        )}
      </p>
    );
  }
  if (data.sketch.value?.info.form !== "points" || !prover.offer || bench.lacksCopy) return null;
  return (
    <div class="sealing">
      <Button onClick={() => bench.seal()}>Seal</Button>
      <span class="hint">For a proven map, no tickets, and proofs to share</span>
    </div>
  );
}

/** One file or sketch: its columns, its progress, and its sketch. */
export function DataDetails({ data }: { data: Data }): JSX.Element {
  const {
    schema: { value: schema },
    sketch: { value: sketch },
    task,
  } = data;
  const error = task.error.value;
  const options = useRef<HTMLDetailsElement>(null);
  // An error names the option that settles it.
  useEffect(() => {
    if (error && options.current) options.current.open = true;
  }, [error]);
  const skipped = sketch?.info.skipped_rows;
  return (
    <div class="stack">
      <div>
        <p class="name">{data.name}</p>
        {sketch && (
          <p class="hint">
            {contents(sketch.info)}
            {sketch.info.scaled && ", scaled"}
            {data.atHand ? `, sketched in ${duration(data.seconds.value)}` : ", without the file"}
            {skipped ? `. ${counted(skipped, "row")} skipped for a missing value.` : ""}
          </p>
        )}
        {sketch?.info.form === "points" && (!data.atHand || data.reading.value.columns) && (
          <p class="hint">In this order: {inert(sketch.info.columns.join(", "), 200)}</p>
        )}
      </div>
      {schema && <Columns data={data} schema={schema} />}
      <Filters data={data} />
      {sketch &&
        data.notes.value.map((note) => (
          <p key={note} class="hint sp-remark">
            {note}
          </p>
        ))}
      {task.work.value && <Progress work={task.work.value} />}
      {error && <Problem>{error.message}</Problem>}
      {error instanceof ProverError && error.hearsay && <Hearsay text={error.hearsay} />}
      {!sketch && !task.work.value && !error && <Button onClick={() => data.read()}>Sketch the file</Button>}
      {sketch && <Sizes sketch={sketch} />}
      {sketch && (
        <div class="row spread">
          {sketch.info.form === "points" && !data.seal ? (
            <Tickets left={data.ticketsLeft.value} total={sketch.info.tickets.length} />
          ) : (
            <span class="hint">{data.seal ? "Needs no tickets" : "Serves any number of questions"}</span>
          )}
          {!data.doubtful && (
            <Button look="link" onClick={() => data.save()}>
              Save the {data.seal ? "seal" : "sketch"}
            </Button>
          )}
        </div>
      )}
      {data.notice.value && <p class="notice">{data.notice.value}</p>}
      {schema && data.form === "points" && <ShapingFields data={data} schema={schema} />}
      {data.atHand && (
        <details class="fold" ref={options}>
          <summary>Preview and reading options</summary>
          <div class="stack">
            {schema && <Preview schema={schema} />}
            <ReadingOptions data={data} />
          </div>
        </details>
      )}
    </div>
  );
}

export function DataStep({ bench, onChange }: { bench: Workbench; onChange(): void }): JSX.Element {
  const { data } = bench;
  const ticketed = !data.atHand && data.form === "points" && !data.seal;
  const exhausted = ticketed && (data.doubtful || data.ticketsLeft.value === 0);
  return (
    <Step
      number={1}
      title="Data"
      action={
        <Button look="link" onClick={onChange}>
          Other data
        </Button>
      }
    >
      <DataDetails data={data} />
      {exhausted && !data.task.work.value && <Refill bench={bench} />}
      {!data.task.work.value && <Sealing bench={bench} />}
    </Step>
  );
}
