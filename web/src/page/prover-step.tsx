import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { Hearsay } from "../components";
import { inert } from "../components/format";
import { Button, Problem, Progress, Select, Step, Switch, TextField } from "./controls";
import { type Offer, type Prover, ProverError } from "./prover";
import type { Copy, Workbench } from "./workbench";

const CONFLICT = 409;
const MOST_CHOICES = 20;

function Failure({ error }: { error: Error }): JSX.Element {
  return (
    <>
      <Problem>{error.message}</Problem>
      {error instanceof ProverError && error.hearsay && <Hearsay text={error.hearsay} />}
    </>
  );
}

function AddressForm({ prover, onDone }: { prover: Prover; onDone(): void }): JSX.Element {
  const submit = async (event: SubmitEvent): Promise<void> => {
    event.preventDefault();
    const form = new FormData(event.currentTarget as HTMLFormElement);
    await prover.connect(String(form.get("address")), String(form.get("token")).trim());
    prover.remember();
    if (prover.offer) onDone();
  };
  return (
    <form class="fields" onSubmit={submit}>
      <TextField
        wide
        required
        label="Address"
        name="address"
        inputMode="url"
        placeholder="http://127.0.0.1:8080"
        defaultValue={prover.url.value || undefined}
      />
      <TextField label="Token, if it needs one" name="token" type="password" />
      <button type="submit" class="button">
        Connect
      </button>
    </form>
  );
}

function CopyChoice({ bench, copy, offer }: { bench: Workbench; copy: Copy; offer: Offer }): JSX.Element {
  const held = offer.datasets.includes(copy.dataset);
  const choices = offer.datasets.map((name): [string, string] => [name, inert(name, 120)]);
  return (
    <Select
      label={bench.copies.length > 1 ? `Its copy of ${copy.name}` : "Its copy of the data"}
      value={held ? copy.dataset : ""}
      choices={held ? choices : [["", "None yet: choose one"], ...choices]}
      onChange={(dataset) => bench.chooseDataset(copy.name, dataset)}
    />
  );
}

function Copies({ bench, offer }: { bench: Workbench; offer: Offer }): JSX.Element {
  const copies = [...new Map(bench.copies.map((copy) => [copy.name, copy])).values()];
  const lacking = copies.filter(({ dataset }) => !offer.datasets.includes(dataset));
  const choices = copies
    .slice(0, MOST_CHOICES)
    .map((copy) => <CopyChoice key={copy.name} bench={bench} copy={copy} offer={offer} />);
  if (copies.length <= 2) return <>{choices}</>;
  return (
    <details class="fold">
      <summary>
        It has {copies.length - lacking.length} of the {copies.length} files
      </summary>
      <div class="stack">{choices}</div>
    </details>
  );
}

/** Shows an upload, and offers the way out if it failed. */
export function Upload({ bench, onSent }: { bench: Workbench; onSent?(): void }): JSX.Element {
  const {
    work: { value: work },
    error: { value: error },
  } = bench.upload;
  const replace = async (): Promise<unknown> => (await bench.send(bench.sendable(true), true)) && onSent?.();
  return (
    <>
      {work && <Progress work={work} />}
      {error && <Failure error={error} />}
      {error instanceof ProverError && error.status === CONFLICT && (
        <div class="row">
          <Button onClick={replace}>Send mine and replace the prover's</Button>
          <span class="hint">To keep both, rename your file.</span>
        </div>
      )}
    </>
  );
}

function Cheating({ bench: { prover, kind, data } }: { bench: Workbench }): JSX.Element | null {
  const cheats = prover.cheatsOn(kind.value, Boolean(data.seal));
  const cheat = prover.cheatOn(kind.value, Boolean(data.seal));
  if (cheats.length === 0) return null;
  return (
    <>
      <Switch
        on={prover.cheating.value}
        onChange={(on) => {
          prover.cheating.value = on;
        }}
      >
        Make the prover cheat
      </Switch>
      {cheat && (
        <>
          <Select
            label="How it cheats"
            value={cheat.name}
            choices={cheats.map(({ name }) => [name, inert(name, 60).replaceAll("-", " ")])}
            onChange={(name) => {
              prover.chosenCheat.value = name;
            }}
          />
          <p class="hint">In its own words: “{cheat.summary}”</p>
        </>
      )}
    </>
  );
}

function linkText(prover: Prover): string {
  switch (prover.link.value.state) {
    case "connecting":
      return "Connecting…";
    case "absent":
      return "Enter a prover's address. To start one, run “sketchproof demo”.";
    case "locked":
      return `The prover at ${prover.host} needs a token.`;
    case "failed":
      return "Not connected";
    case "connected":
      return `${prover.offer?.demo ? "Demo prover" : "Prover"} at ${prover.host}`;
  }
}

export function ProverStep({ bench }: { bench: Workbench }): JSX.Element {
  const { prover } = bench;
  const {
    offer,
    link: { value: link },
  } = prover;
  const [editing, setEditing] = useState(false);
  const toggle = (
    <Button look="link" onClick={() => setEditing(!editing)}>
      {editing ? "Keep this one" : "Other prover"}
    </Button>
  );
  return (
    <Step number={2} title="Prover" action={offer && toggle}>
      <p class={`link-state ${link.state}`} aria-live="polite">
        {linkText(prover)}
      </p>
      {(editing || !offer) && <AddressForm prover={prover} onDone={() => setEditing(false)} />}
      {link.state === "failed" && <Failure error={link.error} />}
      {prover.servedThePage && (
        <p class="notice">
          This prover also served this page, so it could have served a page that always agrees with it. For a
          verdict that you can rely on, load the page from a host that you trust, or use the command.
        </p>
      )}
      {offer && <Copies bench={bench} offer={offer} />}
      <Cheating bench={bench} />
    </Step>
  );
}
