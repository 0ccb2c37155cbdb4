import type { JSX } from "preact";
import { inert } from "../components/format";
import { QUESTIONS } from "../model";
import { Button, FileButton, onDropped } from "./controls";
import { formOf } from "./questions";
import { type Claim, claimOfFile, claimOfText, takesClaim } from "./recognise";
import type { Workbench } from "./workbench";

/** Offers the question that the result seems to answer, if another is chosen. */
function Suggestion({ bench, claim: { kinds } }: { bench: Workbench; claim: Claim }): JSX.Element | null {
  const [kind] = kinds;
  if (!kind || kinds.includes(bench.kind.value) || !bench.data.offers(formOf(kind))) return null;
  return (
    <p class="hint">
      It looks like a result of another question.{" "}
      <Button look="link" onClick={() => bench.chooseKind(kind)}>
        Switch to {QUESTIONS[kind].title}
      </Button>
    </p>
  );
}

/** The result from elsewhere that is to be checked. It stays when the question changes. */
export function ClaimBox({ bench }: { bench: Workbench }): JSX.Element | null {
  const kind = bench.kind.value;
  const { title, exampleClaim, matrixClaim } = QUESTIONS[kind];
  const claim = bench.claim.value;
  if (!claim && !takesClaim(kind)) return null;
  const take = async ([file]: File[]): Promise<void> => bench.bring(await claimOfFile(file));
  const write = (text: string): void => {
    bench.claim.value = text ? claimOfText(text) : undefined;
  };
  return (
    <section class={claim ? "claim given" : "claim"} aria-label="Result to check" onDrop={onDropped(take)}>
      <div class="row spread">
        <p>{claim ? <b>Checking {inert(claim.name ?? "your result", 60)}</b> : "I have a result to check"}</p>
        {claim ? (
          <Button look="link" onClick={() => write("")}>
            Remove
          </Button>
        ) : (
          <FileButton look="link" onFiles={take}>
            Open a result
          </FileButton>
        )}
      </div>
      {(claim ? claim.text !== undefined : exampleClaim) && (
        <textarea
          aria-label="Claim, as JSON"
          rows={2}
          spellcheck={false}
          placeholder={`Paste or drop it: ${exampleClaim}`}
          value={claim?.text ?? ""}
          onInput={(event) => write(event.currentTarget.value)}
        />
      )}
      {!claim && !exampleClaim && <p class="hint">Drop {matrixClaim} here.</p>}
      {claim && !takesClaim(kind) && (
        <p class="notice">{title} takes no result, so this one is not checked.</p>
      )}
      {claim && <Suggestion bench={bench} claim={claim} />}
    </section>
  );
}
