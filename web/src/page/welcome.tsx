import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import { bytes } from "../components/format";
import { Icon } from "../components/icon";
import { Button, Problem } from "./controls";
import { contents } from "./data";
import { SAMPLES, type Sample } from "./samples";
import { deleteSketch, type StoredSketch, storedSketches, usableTickets } from "./storage";
import { Tickets } from "./tickets";

interface Props {
  problem?: string;
  onChoose(): void;
  onSample(sample: Sample): void;
  onStored(sketch: StoredSketch): void;
}

function SampleCard({ sample, onClick }: { sample: Sample; onClick(): void }): JSX.Element {
  const dots = sample.thumbnail.split("M").length;
  return (
    <button type="button" class="sample" onClick={onClick}>
      <svg viewBox="0 0 160 90" aria-hidden="true">
        <path d={sample.thumbnail} stroke-width={dots < 500 ? 2.6 : dots < 1750 ? 1.3 : 1} />
      </svg>
      <b>{sample.title}</b> <span class="hint">{sample.about}</span>
    </button>
  );
}

function StoredRow({
  sketch,
  onOpen,
  onDelete,
}: {
  sketch: StoredSketch;
  onOpen(): void;
  onDelete(): void;
}): JSX.Element {
  const { tickets } = sketch.info;
  const [left, setLeft] = useState<number>();
  const [confirming, setConfirming] = useState(false);
  useEffect(() => void usableTickets(tickets).then((usable) => setLeft(usable.length)), [tickets]);
  return (
    <li>
      <Button look="link" onClick={onOpen}>
        {sketch.name}
      </Button>
      <p class="hint">
        {contents(sketch.info)} · {bytes(sketch.bytes.length)} ·{" "}
        {new Date(sketch.storedAt).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" })}
      </p>
      {sketch.info.form === "points" && left !== undefined && <Tickets left={left} total={tickets.length} />}
      <Button look="link" onClick={confirming ? onDelete : () => setConfirming(true)}>
        {confirming ? "Delete for good?" : "Delete"}
      </Button>
    </li>
  );
}

function Stored(
  props: Pick<Props, "onStored"> & { sketches: StoredSketch[]; load(): void },
): JSX.Element | null {
  const { sketches, onStored, load } = props;
  if (sketches.length === 0) return null;
  return (
    <section aria-labelledby="stored">
      <h2 id="stored">
        Your sketches <span class="sp-quiet">work without their files</span>
      </h2>
      <ul class="stored">
        {sketches.map((sketch) => (
          <StoredRow
            key={sketch.key}
            sketch={sketch}
            onOpen={() => onStored(sketch)}
            onDelete={() => deleteSketch(sketch.key).then(load)}
          />
        ))}
      </ul>
    </section>
  );
}

export function Welcome({ problem, onChoose, onSample, onStored }: Props): JSX.Element {
  const [sketches, setSketches] = useState<StoredSketch[]>([]);
  // Without storage the list is empty, and the first sketch explains why.
  const load = (): Promise<void> => storedSketches().then(setSketches, () => {});
  useEffect(() => void load(), []);
  const stored = <Stored sketches={sketches} onStored={onStored} load={load} />;
  // The samples stay on top until the visitor has sketched a file of their own.
  const hasOwn = sketches.some(({ name }) => !SAMPLES.some(({ file }) => file === name));
  return (
    <main class="welcome">
      <div class="hero">
        <div>
          <h1>
            Let a server do the work. <span>Know that it is right.</span>
          </h1>
          <p class="lead">
            Your browser reads a data file once and keeps a tiny secret sketch. A server that you need not
            trust finds the answer. With the sketch, you prove that answer or catch the lie.
          </p>
        </div>
        <div class="drop-zone">
          <Icon name="file" />
          <b>Drop a data file or a sketch</b>
          <Button look="primary" onClick={onChoose}>
            Choose a file
          </Button>
          <p class="hint">
            CSV, JSON, Parquet, NumPy, PLY or Matrix Market.
            <br />
            No row leaves your browser unless you send it.
          </p>
        </div>
      </div>
      {problem && <Problem>{problem}</Problem>}
      {hasOwn && stored}
      <section aria-labelledby="samples">
        <h2 id="samples">Try a sample</h2>
        <ul class="gallery">
          {SAMPLES.map((sample) => (
            <li key={sample.file}>
              <SampleCard sample={sample} onClick={() => onSample(sample)} />
            </li>
          ))}
        </ul>
      </section>
      {!hasOwn && stored}
      <section aria-labelledby="how">
        <h2 id="how">How it works</h2>
        <ol class="how">
          <li>
            <h3>You sketch</h3>
            One pass over the rows folds them into a few secret numbers. The sketch holds no rows, and you no
            longer need the file.
          </li>
          <li>
            <h3>The prover answers</h3>A server with its own copy solves the problem, and sends the answer
            with the few witnesses that show that none is better.
          </li>
          <li>
            <h3>You check</h3>
            Your browser challenges the prover, round by round. To keep up a lie it would have to guess your
            secret.
          </li>
        </ol>
      </section>
      <p class="hint">
        After Daruki, Thaler and Venkatasubramanian, “Streaming Verification in Data Analysis”. Real samples
        come from GeoNames, the FAA, the USGS and Palmer Station, through vega-datasets.
      </p>
    </main>
  );
}
