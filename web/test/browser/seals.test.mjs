import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { csv } from "../support/data.mjs";
import { runCommand, STATIC } from "../support/servers.mjs";
import { setStage } from "../support/stage.mjs";

const stage = setStage();
const POINTS = Array.from({ length: 2500 }, (_, i) => [i % 50, Math.floor(i / 50)]);

/** Opens an empty page at the prover's origin, with an `engine` and a `link()` to that prover. */
async function openEngine(t) {
  const entry = fileURLToPath(new URL("../../src/engine/index.ts", import.meta.url));
  const { outputFiles } = await build({ entryPoints: [entry], bundle: true, format: "esm", write: false });
  const page = await stage.browser.newPage();
  t.after(() => page.close());
  await page.route("**/engine.js", (r) =>
    r.fulfill({ contentType: "text/javascript", body: outputFiles[0].text }),
  );
  await page.route("**/assets/*", (r) => r.fulfill({ path: STATIC + new URL(r.request().url()).pathname }));
  await page.goto(`${stage.demo.url}/healthz`);
  await page.evaluate(async () => {
    const { Engine, memoryLedger, publicKind, webSocketDial } = await import("/engine.js");
    const engine = new Engine({ worker: "/assets/worker.js", wasm: "/assets/verifier.wasm" });
    const link = (cheat) => ({ dial: webSocketDial(location.origin, { cheat }), ledger: memoryLedger() });
    Object.assign(window, { engine, link, publicKind });
  });
  return page;
}

test("the engine seals, asks, saves, checks and maps as the command does", async (t) => {
  const body = csv("x,y", POINTS);
  await stage.folder.write("grid.csv", body);
  assert.ok((await fetch(`${stage.demo.url}/v1/datasets/grid.csv`, { method: "PUT", body })).ok);
  assert.equal(runCommand(stage.folder, "sketch", "grid.csv", "-o", "grid.sketch").status, 0);
  const { id } = JSON.parse(runCommand(stage.folder, "seal", "grid.csv", "-o", "grid.seal", "--json").stdout);
  const page = await openEngine(t);

  const sealing = await page.evaluate(
    async (bytes) => {
      const [session, events] = [{ sketches: [Uint8Array.from(bytes)] }, []];
      const lie = await engine.sealFromProver(session, link("change-bit"));
      window.seal = (
        await engine.sealFromProver(session, { ...link(), onEvent: (e) => events.push(e) })
      ).seal;
      const { round, rounds } = events.findLast(({ step }) => step === "rows");
      return [lie.result.verdict, lie.seal, round, rounds, (await engine.describe(seal)).seal];
    },
    [...(await readFile(`${stage.folder.path}/grid.sketch`))],
  );
  assert.deepEqual(sealing, ["rejected", undefined, 2500, 2500, { id, lo: [0, 0], hi: [49, 49] }]);

  const saved = await page.evaluate(async (id) => {
    const question = { question: "count", ball: [10, 10, 1] };
    const { saved } = await engine.verify({ sketches: [seal], question, saveProof: true }, link());
    const proof = new Uint8Array(await saved.arrayBuffer());
    const checks = [];
    for (const own of [undefined, seal, id, "a".repeat(32)]) {
      const { result } = await engine.checkProof(proof, own);
      checks.push([result.verdict, result.seal.trusted, result.answer?.count, result.cells?.length > 0]);
    }
    const cutOff = await engine.checkProof(proof.slice(0, -9)).catch(({ message }) => message);
    return { bytes: [...proof], kind: await publicKind(saved), checks, cutOff };
  }, id);
  assert.deepEqual(saved.checks, [
    ["verified", false, 5, true],
    ["verified", true, 5, true],
    ["verified", true, 5, true],
    ["rejected", false, undefined, false],
  ]);
  assert.equal(saved.kind, "proof");
  assert.match(saved.cutOff, /cut off/);
  await stage.folder.write("count.proof", Uint8Array.from(saved.bytes));
  assert.equal(runCommand(stage.folder, "check", "count.proof", "--seal", "grid.seal").status, 0);

  const map = (lo, hi, resolution, cheat) =>
    page.evaluate(
      async ([view, cheat]) => [...(await engine.cellsInView({ seal, view }, link(cheat))).cells],
      [{ axes: [1, 0], lo, hi, resolution }, cheat],
    );
  const counts = (await map([0, 0], [49, 49], 5)).filter((_, i) => i % 5 === 4);
  assert.ok(counts.length <= 36);
  assert.equal(
    counts.reduce((a, b) => a + b),
    2500,
  );
  assert.deepEqual(await map([6.5, 2.5], [7.5, 4.5], 64), [7, 3, 7, 3, 1, 7, 4, 7, 4, 1]);
  assert.deepEqual(await map([0, 0], [49, 49], 5, "false-count"), []);
});
