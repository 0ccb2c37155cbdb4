import type { JSX } from "preact";
import { counted } from "../components/format";

const MAX_DRAWN = 12;

export function Tickets({ left, total }: { left: number; total: number }): JSX.Element {
  const drawn = Array.from({ length: Math.min(total, MAX_DRAWN) }, (_, index) => index);
  return (
    <span
      class="tickets hint"
      title="A proof reveals one of the sketch's secrets, so each question spends a ticket."
    >
      {drawn.map((index) => (
        <i key={index} class={index < left ? "ticket" : "ticket used"} />
      ))}
      {counted(left, "ticket")} left
    </span>
  );
}
