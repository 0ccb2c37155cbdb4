import type { ComponentChildren, JSX } from "preact";
import type { Answer, Question, Result, Verdict } from "../model";
import { bound, bytes, counted, duration, inert, odds } from "./format";
import { Icon } from "./icon";
import { HEADLINES, hearsayOf, measure, nextStep, sentence, summary } from "./wording";

const BRACKET_DIGITS = 12;

/** What the card shows: a result, or why there is none yet. */
export type Outcome =
  | { state: "waiting" | "working" | "problem"; headline: string; text: string }
  | { state: "done"; question: Question; result: Result; unprovenAnswer?: Answer };

function Fact(props: {
  name: string;
  note: string;
  wide?: boolean;
  children: ComponentChildren;
}): JSX.Element {
  return (
    <div class={props.wide ? "sp-fact sp-fact-wide" : "sp-fact"}>
      <dt>{props.name}</dt>
      <dd class="sp-figure">{props.children}</dd>
      <dd>{props.note}</dd>
    </div>
  );
}

function Facts({ result }: { result: Result }): JSX.Element {
  const { lower, upper, error_log2: errorLog2, cost } = result;
  return (
    <dl class="sp-facts">
      {lower !== undefined && upper !== undefined && (
        <Fact
          name={`Bracket on the ${measure(result.question)}`}
          note={result.optimal ? "optimal: the ends agree up to rounding" : "the optimum lies in between"}
          wide
        >
          {bound(lower, "down", BRACKET_DIGITS)} <span class="sp-quiet">to</span>{" "}
          {bound(upper, "up", BRACKET_DIGITS)}
        </Fact>
      )}
      {errorLog2 !== undefined && (
        <Fact name="Chance of being fooled" note={`below ${odds(errorLog2)}`}>
          ≤ 2<sup>−{-errorLog2}</sup>
        </Fact>
      )}
      <Fact name="Proof" note={`${counted(cost.round_trips, "round trip")}, ${bytes(cost.bytes_sent)} sent`}>
        {bytes(cost.bytes_received)}
      </Fact>
      <Fact name="Checked in" note={`and ${duration(cost.wait_seconds)} of waiting`}>
        {duration(cost.check_seconds)}
      </Fact>
    </dl>
  );
}

function Explanation({ question, result, unprovenAnswer }: Extract<Outcome, { state: "done" }>): JSX.Element {
  const { verdict, reason, cause } = result;
  const next = nextStep(question, result);
  return (
    <div class="sp-explanation">
      {verdict === "rejected" && unprovenAnswer && !question.claim && (
        <p>
          <b>The prover claimed</b> {summary(unprovenAnswer)}.
        </p>
      )}
      {verdict === "rejected" && (
        <p>
          <b>Caught by the check</b> <code>{cause}</code>: {inert(reason ?? "")}.
        </p>
      )}
      {reason && verdict === "unanswered" && <Hearsay text={hearsayOf(result)} />}
      {reason && verdict !== "rejected" && verdict !== "unanswered" && <p class="sp-remark">{reason}.</p>}
      {next && <p class="sp-quiet">{next}</p>}
    </div>
  );
}

/** Text that the prover may have written: set apart, labelled, and never inside the status. */
export function Hearsay({ text }: { text: string }): JSX.Element {
  return (
    <figure class="sp-hearsay">
      <figcaption>Unchecked words from the prover or the network</figcaption>
      <blockquote>{inert(text)}</blockquote>
    </figure>
  );
}

/** The verdict. Keep it mounted while the outcome changes, so that screen readers announce each one. */
export function VerdictCard({
  outcome,
  children,
}: {
  outcome: Outcome;
  children?: ComponentChildren;
}): JSX.Element {
  const done = outcome.state === "done";
  const look: Verdict | "waiting" | "working" | "problem" = done ? outcome.result.verdict : outcome.state;
  return (
    <section class="sp-verdict" data-verdict={look} aria-label="Verdict">
      <div class="sp-status" role="status">
        <span class="sp-seal">
          <Icon name={look} />
        </span>
        <p class="sp-headline">{done ? HEADLINES[outcome.result.verdict] : outcome.headline} </p>
        <p class="sp-sentence">{done ? sentence(outcome.question, outcome.result) : outcome.text}</p>
      </div>
      {done && <Explanation {...outcome} />}
      {children}
      {done && look !== "unanswered" && look !== "rejected" && <Facts result={outcome.result} />}
    </section>
  );
}
