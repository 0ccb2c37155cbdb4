import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { ProofEvent, Result } from "../model";
import { bytes, counted, inert } from "./format";
import { Icon } from "./icon";

/** A wide table has thousands of rounds: the middle ones are left out. */
const SHOWN_AT_EACH_END = 100;

const STEPS: Record<ProofEvent["step"], string> = {
  ask: "Question",
  answer: "Answer",
  argument: "Argument",
  cells: "Cells",
  ticket: "Ticket",
  round: "Round",
  final: "Last check",
};

function Step({ event, before }: { event: ProofEvent; before?: ProofEvent }): JSX.Element {
  const crossed = (count: number): string => (count > 0 ? bytes(count) : "");
  return (
    <tr>
      <th scope="row">
        {STEPS[event.step]} {event.round}
      </th>
      <td>{event.text}</td>
      <td>{crossed(event.bytes_sent - (before?.bytes_sent ?? 0))}</td>
      <td>{crossed(event.bytes_received - (before?.bytes_received ?? 0))}</td>
    </tr>
  );
}

function Steps({ events, result }: { events: ProofEvent[]; result?: Result }): JSX.Element {
  const hidden = events.length - 2 * SHOWN_AT_EACH_END;
  const rows = events.map((event, index) => {
    if (index < SHOWN_AT_EACH_END || index >= SHOWN_AT_EACH_END + hidden) {
      return <Step key={index} event={event} before={events[index - 1]} />;
    }
    return (
      index === SHOWN_AT_EACH_END && (
        <tr key={index}>
          <td colSpan={4}>… {counted(hidden, "more step")} …</td>
        </tr>
      )
    );
  });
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
        {rows}
        {result?.verdict === "rejected" && (
          <tr class="sp-failed">
            <th scope="row">Failed</th>
            <td colSpan={3}>
              <code>{result.cause}</code>: {inert(result.reason ?? "")}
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
          {counted(events.length, "step")}
        </span>
      </summary>
      {open && <Steps events={events} result={result} />}
    </details>
  );
}
