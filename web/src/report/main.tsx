// A report: one HTML file with a proof and the verifier, which checks it whenever the file is opened.
import { decompress } from "brotli/decompress";
import { render } from "preact";
import { inert } from "../components/format";
import { Engine } from "../engine";
import { Button, Problem } from "../page/controls";
import { download, stem } from "../page/download";
import { ProofView } from "../page/proof-view";
import { SavedProof } from "../page/saved-proof";
import { embedded, flat, unpack } from "./contents";

/** assets/worker.js, put here by the build. */
declare const WORKER_SOURCE: string;

async function show(app: HTMLElement): Promise<void> {
  const { proof, borders, origin } = await unpack();
  const engine = new Engine({
    worker: URL.createObjectURL(new Blob([WORKER_SOURCE], { type: "text/javascript" })),
    wasm: async () => decompress(embedded("verifier")).slice(),
    borders: borders && (() => borders.arrayBuffer()),
  });
  const data = inert(origin.data ?? "", 120);
  const saved = new SavedProof(new File([proof], "A Sketchproof report"), engine);
  if (data) document.title = `${data} · Sketchproof report`;
  render(
    <ProofView saved={saved} draw={flat(engine.draw)}>
      {data && (
        <p class="hint">
          Its sender calls the data {data}
          {origin.date && `, and asked on ${inert(origin.date.slice(0, 10))}`}.
        </p>
      )}
      <p class="notice">
        This file checks its proof whenever it is opened. <b>It also brings its own verifier</b>, so a
        dishonest sender could make it say anything. If you doubt the sender, save the proof and check it with
        your own Sketchproof.
      </p>
      <div class="row">
        <Button onClick={() => download(`${stem(data) || "report"}.proof`, proof)}>Save the proof</Button>
      </div>
    </ProofView>,
    app,
  );
  await saved.check();
}

const app = document.getElementById("app") as HTMLElement;
show(app).catch(() => render(<Problem>This report is damaged. Ask its sender for it again.</Problem>, app));
