import type { Tip } from "./chart";
import { create } from "./dom";
import { clamp } from "./geometry";

const GAP = 14;

export class Tooltip {
  private readonly box = create("div", { className: "tooltip", hidden: true });
  private readonly ring = create("div", { className: "ring", hidden: true });
  private readonly speech = create("div", { className: "unseen", ariaLive: "polite" });

  constructor(private readonly parent: HTMLElement) {
    parent.append(this.ring, this.box, this.speech);
  }

  show(tip: Tip | undefined): void {
    const { box, ring, parent } = this;
    box.hidden = ring.hidden = !tip;
    if (!tip) return;
    const rows = tip.rows.flatMap(([name, value]) => [create("dt", {}, name), create("dd", {}, value)]);
    box.replaceChildren(create("strong", {}, tip.title), create("dl", {}, ...rows));
    const [x, y] = tip.at;
    const left =
      x + GAP + box.offsetWidth <= parent.clientWidth ? x + GAP : Math.max(x - GAP - box.offsetWidth, 0);
    const top = y - GAP - box.offsetHeight >= 0 ? y - GAP - box.offsetHeight : y + GAP;
    box.style.translate = `${left}px ${clamp(top, 0, Math.max(parent.clientHeight - box.offsetHeight, 0))}px`;
    ring.style.translate = `${x}px ${y}px`;
  }

  /** Shows the tip, and has a screen reader say it. */
  announce(tip: Tip | undefined): void {
    this.show(tip);
    this.speech.textContent = tip ? [tip.title, ...tip.rows.map((row) => row.join(" "))].join(". ") : "";
  }
}
