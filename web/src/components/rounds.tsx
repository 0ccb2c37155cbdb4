import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { ProofEvent, Result } from "../model";
import { bytes, counted, inert } from "./format";
import { Icon } from "./icon";

/** A wide table has thousands of rounds. */
const MAX_PIPS = 300;

const STEPS: Record<ProofEvent["step"], string> = {
  ask: "Question",
  answer: "Answer",
  argument: "Argument",
  cells: "Cells",
  ticket: "Ticket",
  round: "Round",
  final: "Last check",
};

/** An event, with the bytes that crossed since the one before. */
type Exchange = ProofEvent & { sent: number; received: number };

/** Puts successive rounds that pass the same check into one run. */
function runsOf(events: ProofEvent[]): Exchange[][] {
  const runs: Exchange[][] = [];
  for (const [index, event] of events.entries()) {
    const before: ProofEvent | undefined = events[index - 1];
    if (event.step !== "round" || event.text !== before?.text) runs.push([]);
    runs[runs.length - 1].push({
      ...event,
      sent: event.bytes_sent - (before?.bytes_sent ?? 0),
      received: event.bytes_received - (before?.bytes_received ?? 0),
    });
  }
  return runs;
}

function Run({ run }: { run: Exchange[] }): JSX.Element {
  const { step, text, round = "" } = run[0];
  const total = (side: "sent" | "received"): string => {
    const count = run.reduce((sum, exchange) => sum + exchange[side], 0);
    return count > 0 ? bytes(count) : "";
  };
  return (
    <tr>
      <th scope="row">{run.length > 1 ? counted(run.length, "round") : `${STEPS[step]} ${round}`}</th>
      <td>
        {text}
        {run.length > 1 && (
          <span class="sp-pips" aria-hidden="true">
            {run.slice(0, MAX_PIPS).map(({ round, sent, received }, index) => (
              <i
                key={index}
                title={`Round ${round} passed: you sent ${bytes(sent)}, the prover ${bytes(received)}`}
              />
            ))}
          </span>
        )}
      </td>
      <td>{total("sent")}</td>
      <td>{total("received")}</td>
    </tr>
  );
}

function Steps({ events, result }: { events: ProofEvent[]; result?: Result }): JSX.Element {
  return (
    <table>
      <thead>
        <tr>
          <th scope="col">Step</th>
          <th scope="col">What was sent and checked</th>
          <th scope="col">You sent</th>
          <th scope="col">Prover sent</th>
        </tr>
      </thead>
      <tbody>
        {runsOf(events).map((run, index) => (
          <Run key={index} run={run} />
        ))}
        {result?.verdict === "rejected" && (
          <tr class="sp-failed">
            <th scope="row">Failed</th>
            <td colSpan={3}>
              <code>{result.cause}</code>: {inert(result.reason ?? "")}.
            </td>
          </tr>
        )}
      </tbody>
    </table>
  );
}

/** The conversation with the prover, live, and folded away until asked for. */
export function Rounds({ events, result }: { events: ProofEvent[]; result?: Result }): JSX.Element {
  const [open, setOpen] = useState(false);
  return (
    <details class="sp-rounds" onToggle={(event) => setOpen(event.currentTarget.open)}>
      <summary>
        The proof, round by round
        <span class="sp-quiet">
          {result?.verdict === "rejected" && <Icon name="rejected" />}
          {events.length > 0 && counted(events.length, "step")}
        </span>
      </summary>
      {open && <Steps events={events} result={result} />}
    </details>
  );
}
