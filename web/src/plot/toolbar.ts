import { create } from "./dom";
import type { Tool } from "./drawing";
import type { Scene } from "./scene";

export interface Actions {
  show(view: string): void;
  pick(choice: number, option: number): void;
  zoom(factor: number): void;
  reset(): void;
  /** Takes up a tool that counts on a seal's map, or puts it down. */
  countWith(tool: Tool): void;
  toSVG(): string;
  toPNG(): Promise<Blob>;
}

export const ZOOM_STEP = 1.6;

function save(content: Blob, name: string): void {
  const href = URL.createObjectURL(content);
  create("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

function button(text: string, label: string, onclick: () => void): HTMLButtonElement {
  return create("button", { type: "button", title: label, ariaLabel: label, onclick }, text);
}

function group(label: string, ...children: Node[]): HTMLElement {
  return create("div", { className: "group", role: "group", ariaLabel: label }, ...children);
}

export class Toolbar {
  readonly element: HTMLElement;
  private readonly tabs = group("View");
  private readonly counters = new Map<Tool, HTMLButtonElement>([
    ["box", button("Box", "Count in a box", () => this.actions.countWith("box"))],
    ["polygon", button("Lasso", "Count in a lasso", () => this.actions.countWith("polygon"))],
  ]);
  private readonly counting = group("Count", ...this.counters.values());
  private readonly choices = create("div", { className: "choices" });

  constructor(private readonly actions: Actions) {
    const zoom = group(
      "Zoom",
      button("−", "Zoom out", () => actions.zoom(1 / ZOOM_STEP)),
      button("+", "Zoom in", () => actions.zoom(ZOOM_STEP)),
      button("Fit", "Fit the plot", () => actions.reset()),
    );
    const saving = group(
      "Save the plot",
      button("SVG", "Save as SVG", () =>
        save(new Blob([actions.toSVG()], { type: "image/svg+xml" }), "sketchproof.svg"),
      ),
      button("PNG", "Save as PNG", async () => save(await actions.toPNG(), "sketchproof.png")),
    );
    const tools = create("div", { className: "tools" }, this.counting, zoom, saving);
    this.element = create("div", { className: "toolbar" }, this.tabs, this.choices, tools);
  }

  offer(tools: Tool[], inHand?: Tool): void {
    this.counting.hidden = tools.length === 0;
    for (const [tool, counter] of this.counters)
      Object.assign(counter, { hidden: !tools.includes(tool), ariaPressed: String(tool === inHand) });
  }

  /** Controls are rebuilt only when their labels change, so that they keep the focus. */
  update(current: Scene | undefined): void {
    this.element.hidden = !current;
    const names = current?.views ?? [];
    this.tabs.hidden = names.length < 2;
    rebuild(this.tabs, names, () =>
      names.map((name) => create("button", { type: "button", onclick: () => this.actions.show(name) }, name)),
    );
    for (const [i, tab] of [...this.tabs.children].entries())
      tab.ariaPressed = String(names[i] === current?.view);

    const choices = current?.choices ?? [];
    rebuild(
      this.choices,
      choices.map(({ label, options }) => [label, options]),
      () =>
        choices.map(({ label, options }, i) => {
          const select = create(
            "select",
            { ariaLabel: label },
            ...options.map((option) => create("option", {}, option)),
          );
          select.onchange = () => this.actions.pick(i, select.selectedIndex);
          return create("label", {}, label, select);
        }),
    );
    for (const [i, select] of this.choices.querySelectorAll("select").entries())
      select.selectedIndex = choices[i].picked;
  }
}

const contents = new WeakMap<HTMLElement, string>();

function rebuild(parent: HTMLElement, description: unknown, children: () => Node[]): void {
  const key = JSON.stringify(description);
  if (contents.get(parent) !== key) parent.replaceChildren(...children());
  contents.set(parent, key);
}
