// The only code that is stored in a notebook, once for each widget. It shows the saved result
// until a live kernel sends the real front end.
import { create } from "../plot/dom";
import type { mount } from "./index";
import { Kernel, type Model, type Saved, shared } from "./kernel";

function placeholder({ summary, picture }: Saved): HTMLElement {
  const text = summary
    ? `Saved result, not checked again. ${summary}`
    : "Sketchproof is waiting for the kernel. If no cell is running, run this one again.";
  const element = create("div", {}, create("p", {}, text));
  if (picture?.startsWith("data:image/")) {
    const image = element.appendChild(create("img", { src: picture, alt: "The saved plot" }));
    image.style.width = "min(100%, 900px)";
  }
  return element;
}

async function load(kernel: Kernel): Promise<(host: HTMLElement) => void> {
  const { build } = await kernel.call<{ build: string }>("hello");
  const frontEnd = await shared<{ mount: typeof mount }>(`${build}/widget.js`, async () => {
    const url = URL.createObjectURL(new Blob([await kernel.read("widget.js")], { type: "text/javascript" }));
    return import(url).finally(() => URL.revokeObjectURL(url));
  });
  return (host) => frontEnd.mount(host, kernel, build);
}

export default {
  // This must not wait for the kernel: anywidget holds messages back until it has set a widget up.
  render({ model, el }: { model: Model; el: HTMLElement }): () => void {
    const view = new AbortController();
    // Output areas do not always inherit the theme's text colour, which the widget follows.
    el.style.color = "var(--jp-content-font-color1, var(--vscode-editor-foreground, currentColor))";
    const waiting = el.appendChild(placeholder(model.get("_saved")));
    load(new Kernel(model, view.signal)).then(
      (start) => {
        if (view.signal.aborted) return;
        const host = create("div", { className: "sketchproof-widget" });
        host.style.maxWidth = "900px";
        // JupyterLab would otherwise act on the plot's keys: "0" twice restarts the kernel.
        host.dataset.lmSuppressShortcuts = "true";
        waiting.replaceWith(host);
        start(host);
      },
      (error: Error) => waiting.append(`Sketchproof could not start: ${error.message}`),
    );
    return () => view.abort();
  },
};
