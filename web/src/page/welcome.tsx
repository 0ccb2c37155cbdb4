import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import { bytes, inert } from "../components/format";
import { Icon } from "../components/icon";
import { QUESTIONS } from "../model";
import { Button, FileButton, onDropped, Problem } from "./controls";
import { contents } from "./data";
import { SAMPLES, type Sample } from "./samples";
import { deleteSketch, isPersistent, type StoredSketch, storedSketches, ticketsLeft } from "./storage";
import { Tickets } from "./tickets";
import {
  openFiles,
  openResult,
  openSample,
  openStored,
  problem,
  prover,
  waitingClaim,
  waitingLink,
} from "./visit";

function ResultZone(): JSX.Element {
  const claim = waitingClaim.value;
  const kind = claim?.kinds[0];
  const remove = (): void => {
    waitingClaim.value = undefined;
  };
  return (
    <section
      class={claim ? "drop-zone given" : "drop-zone"}
      aria-label="The result"
      onDrop={onDropped(openResult)}
    >
      <Icon name="measured" />
      <b>{claim ? inert(claim.name ?? "", 60) : "The result"}</b>
      <p class="hint" aria-live="polite">
        {claim
          ? `${kind ? `It looks like a result of ${QUESTIONS[kind].title}.` : "You will pick its question next."} Now add the data.`
          : "Centres, coefficients, components, neighbours: JSON or a table. Or a proof file."}
      </p>
      {claim ? (
        <Button onClick={remove}>Remove</Button>
      ) : (
        <FileButton look="primary" onFiles={openResult}>
          Choose a result
        </FileButton>
      )}
    </section>
  );
}

function Drops(): JSX.Element {
  const link = waitingLink.value;
  return (
    <section class="drops" aria-labelledby="drops">
      <h2 id="drops">
        I have a result <span class="sp-quiet">Drop it and its data, in either order</span>
      </h2>
      {link && !link.sample && (
        <p class="notice wide">
          This link asks “{QUESTIONS[link.kind].title}” of <b>{inert(link.data, 80)}</b>
          {prover.host && `, with the prover at ${prover.host}`}. Open that data, or its sketch.
        </p>
      )}
      <ResultZone />
      <section class="drop-zone" aria-label="The data">
        <Icon name="file" />
        <b>The data</b>
        <p class="hint">
          CSV, Parquet, NumPy and more, a sketch, a seal, or{" "}
          <FileButton look="link" takes="folder" onFiles={openFiles}>
            a folder
          </FileButton>
        </p>
        <FileButton look="primary" takes="several" onFiles={openFiles}>
          Choose a file
        </FileButton>
      </section>
      <p class="hint wide">
        No result yet? Give only the data, and the prover finds one. No row leaves your browser unless you
        send it.
      </p>
    </section>
  );
}

function Gallery({ id, title, samples }: { id: string; title: string; samples: Sample[] }): JSX.Element {
  return (
    <section aria-labelledby={id}>
      <h2 id={id}>{title}</h2>
      <ul class={`gallery ${id}`}>
        {samples.map((sample) => (
          <li key={sample.title}>
            <SampleCard sample={sample} onClick={() => openSample(sample)} />
          </li>
        ))}
      </ul>
    </section>
  );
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
  const { tickets, seal, form } = sketch.info;
  const [left, setLeft] = useState<number>();
  const [confirming, setConfirming] = useState(false);
  useEffect(() => void ticketsLeft(sketch).then(setLeft), [sketch]);
  return (
    <li>
      <Button look="link" onClick={onOpen}>
        {sketch.name}
      </Button>
      <p class="hint">
        {contents(sketch.info)} · {bytes(sketch.bytes.length)} ·{" "}
        {new Date(sketch.storedAt).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" })}
      </p>
      {seal && <span class="hint">Sealed</span>}
      {form === "points" && !seal && left !== undefined && <Tickets left={left} total={tickets.length} />}
      <Button look="link" onClick={confirming ? onDelete : () => setConfirming(true)}>
        {confirming ? "Delete for good?" : "Delete"}
      </Button>
    </li>
  );
}

function Stored({ sketches, load }: { sketches: StoredSketch[]; load(): void }): JSX.Element | null {
  const [lasting, setLasting] = useState(true);
  useEffect(() => void isPersistent().then(setLasting), []);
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
            onOpen={() => openStored(sketch)}
            onDelete={() => deleteSketch(sketch.key).then(load)}
          />
        ))}
      </ul>
      {!lasting && (
        <p class="hint below">
          This browser has not promised to keep them. It may delete them when space is short, and Safari does
          after seven days without a visit. Save those that you need.
        </p>
      )}
    </section>
  );
}

export function Welcome(): JSX.Element {
  const [sketches, setSketches] = useState<StoredSketch[]>([]);
  // Without storage the list is empty, and the first sketch explains why.
  const load = (): Promise<void> => storedSketches().then(setSketches, () => {});
  useEffect(() => void load(), []);
  const stored = <Stored sketches={sketches} load={load} />;
  // The samples stay on top until the visitor has sketched a file of their own.
  const hasOwn = sketches.some(({ name }) => !SAMPLES.some(({ file }) => file === name));
  return (
    <main class="welcome">
      <div class="hero">
        <div>
          <h1>
            The cloud computes. <span>You check the result.</span>
          </h1>
          <p class="lead">
            Your browser reads the data once and keeps a tiny secret sketch. With it, you question a server
            that you need not trust, and prove the result or catch the mistake.
          </p>
        </div>
        <Drops />
      </div>
      {problem.value && <Problem>{problem.value}</Problem>}
      {hasOwn && stored}
      <Gallery id="checks" title="Check a sample result" samples={SAMPLES.filter(({ result }) => result)} />
      <Gallery
        id="samples"
        title="Or have the prover find one"
        samples={SAMPLES.filter(({ result }) => !result)}
      />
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
        come from GeoNames, the FAA, the USGS and Palmer Station, through vega-datasets. Maps are Natural
        Earth's.
      </p>
    </main>
  );
}
