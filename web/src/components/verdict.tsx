import type { ComponentChildren, JSX } from "preact";
import type { Proof, Statement } from "../engine";
import type { Question } from "../model";
import { inert, sentence } from "./format";
import { Icon } from "./icon";

/** What the card shows: a result, or why there is none yet. */
export type Outcome =
  | { state: "waiting" | "working" | "problem"; headline: string; text: string }
  | ({ state: "done"; question: Question } & Proof);

/** The verdict, the question, the data and the date, for a saved picture. */
export function stampOf({
  statement: { title, headline, caveats = [], source },
  date = "",
}: Proof): string[] {
  const when = `${sentence(source ?? "asked")} Date: ${date.replace("T", " ").replace("Z", " UTC")}.`;
  return [`${title}: ${sentence(headline)}`, ...caveats.map(sentence), when];
}

function Figures({ figures }: Statement): JSX.Element | null {
  if (!figures) return null;
  return (
    <dl class="sp-facts">
      {figures.map(([name, figure, remark]) => (
        <div class="sp-fact" key={name}>
          <dt>{name}</dt>
          <dd class="sp-figure">
            {figure.split("^").map((part, i) => (i > 0 ? <sup key={i}>{part}</sup> : part))}
          </dd>
          <dd>{remark}</dd>
        </div>
      ))}
    </dl>
  );
}

function Explanation({ statement, result, shownNotes }: Proof & { shownNotes: string[] }): JSX.Element {
  const { caveats = [], notes = [], detail, advice } = statement;
  const news = notes.filter((note) => !shownNotes.some((shown) => note.endsWith(shown)));
  return (
    <div class="sp-explanation">
      {caveats.map((caveat) => (
        <p key={caveat}>{sentence(caveat)}</p>
      ))}
      {detail && result.verdict === "rejected" ? (
        <p>
          <b>Caught by the check</b> <code>{result.cause}</code>: {inert(detail)}.
        </p>
      ) : (
        detail && <Hearsay text={detail} />
      )}
      {advice && <p class="sp-quiet">{sentence(advice)}</p>}
      {news.map((note) => (
        <p class="sp-quiet" key={note}>
          {inert(note)}
        </p>
      ))}
    </div>
  );
}

/** Text that the prover may have written: set apart, labelled, and never inside the status. */
export function Hearsay({ text }: { text: string }): JSX.Element {
  return (
    <figure class="sp-hearsay">
      <figcaption>Unchecked words, which may be the prover's or the network's</figcaption>
      <blockquote>{inert(text)}</blockquote>
    </figure>
  );
}

/** The verdict. Keep it mounted while the outcome changes, so that screen readers announce each one. */
export function VerdictCard(props: {
  outcome: Outcome;
  shownNotes?: string[];
  children?: ComponentChildren;
}): JSX.Element {
  const { outcome, shownNotes = [], children } = props;
  const done = outcome.state === "done";
  const look = done ? outcome.statement.look : outcome.state;
  return (
    <section class="sp-verdict" data-verdict={look} aria-label="Verdict">
      <div class="sp-status" role="status">
        <span class="sp-seal">
          <Icon name={look} />
        </span>
        <p class="sp-headline">{done ? outcome.statement.title : outcome.headline} </p>
        <p class="sp-sentence">{done ? sentence(outcome.statement.headline) : outcome.text}</p>
      </div>
      {done && <Explanation {...outcome} shownNotes={shownNotes} />}
      {children}
      {done && <Figures {...outcome.statement} />}
    </section>
  );
}
