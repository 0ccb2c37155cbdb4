import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { readFile, stat } from "node:fs/promises";
import { dirname } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { gzipSync } from "node:zlib";
import { audit } from "../support/audit.mjs";
import { csv } from "../support/data.mjs";
import { runCommand, STATIC, startStaticHost } from "../support/servers.mjs";
import { setStage } from "../support/stage.mjs";

const stage = setStage();
const HOSTILE = "</script><img src=x onerror=alert(1)>";
const POINTS = Array.from({ length: 900 }, (_, i) => [i % 30, Math.floor(i / 30)]);
const UNTRUSTED = /^Verified.*which you have yet to trust/;

/** Seals a file in the page, and proves its smallest ball. */
async function prove(t, name, header) {
  const visitor = await stage.visit(t);
  await visitor.open(await stage.folder.write(name, csv(header, POINTS)));
  await visitor.sendCopy();
  await visitor.seal();
  assert.match(await visitor.verify(), /^Verified/);
  return visitor;
}

async function openReport(t, path) {
  const requests = [];
  const prepare = (page) => page.on("request", (request) => requests.push(request.url()));
  const reader = await stage.visit(t, { url: pathToFileURL(path).href, offline: true, prepare });
  t.after(() =>
    assert.deepEqual(
      requests.filter((url) => !/^(file|blob|data):/.test(url)),
      [],
    ),
  );
  return reader;
}

/** Changes a bit near the end, and mends the last line, so that only the proof's own checks are left. */
function forged(file) {
  const end = file.lastIndexOf("\n", file.length - 2) + 1;
  const body = Buffer.from(file.subarray(0, end));
  body[end - 40] ^= 1;
  const last = file
    .subarray(end)
    .toString()
    .replace(/[0-9a-f]{64}/, createHash("sha256").update(body).digest("hex"));
  return Buffer.concat([body, Buffer.from(last)]);
}

test("a static site checks a proof file with no prover, and says whose data it is about", async (t) => {
  const host = await startStaticHost(dirname(STATIC));
  t.after(host.stop);
  const author = await prove(t, "shared.csv", "x,y");
  const proof = await author.save("Save the proof", stage.folder);
  const seal = await author.save("Save the seal", stage.folder);
  assert.equal(runCommand(stage.folder, "check", proof, "--seal", seal).status, 0);

  const reader = await stage.visit(t, { url: `${host.url}/static/` });
  const give = async (files, expected) => {
    await reader.page.locator("input[type=file]").first().setInputFiles(files);
    await reader.page.getByRole("status").filter({ hasText: expected }).waitFor();
  };
  await give(proof, UNTRUSTED);
  assert.match(await reader.plot(), /proven cells/);
  await audit(reader, "a proof file");
  await give(seal, /^Verified (?!.*yet to trust)/);

  await reader.page.getByLabel("Your seal's ID").fill("a".repeat(32));
  await reader.button("Compare").click();
  await reader.text("about other data than your seal").waitFor();
  assert.equal(await reader.page.locator("canvas").count(), 0);

  const file = await readFile(proof);
  await give(await stage.folder.write("cut.proof", file.subarray(0, -9)), /^Not checked.*cut off/);
  await give([await stage.folder.write("forged.proof", forged(file)), seal], /^Rejected.*failed a check/);
});

test("a report checks its proof offline, and a hostile name stays text in it", async (t) => {
  const author = await prove(t, "a<b>&.csv", `"${HOSTILE}",y`);
  const path = await author.save("Save a report", stage.folder);
  const reader = await openReport(t, path);
  assert.match(await reader.verdict(), UNTRUSTED);
  assert.ok((await reader.plot()).includes(HOSTILE));
  await reader.text("Its sender calls the data a<b>&.csv").waitFor();
  await reader.text("brings its own verifier").waitFor();
  assert.equal(await reader.page.locator("img").count(), 0);
  await audit(reader, "a report");

  const proof = await reader.save("Save the proof", stage.folder);
  assert.equal(runCommand(stage.folder, "check", proof).status, 0);
  const html = await readFile(path, "utf8");
  const lie = gzipSync(forged(await readFile(proof))).toString("base64");
  const edited = await stage.folder.write("edited.html", html.replace(/(id="proof">)[^<]+/, `$1${lie}`));
  assert.match(await (await openReport(t, edited)).verdict(), /^Rejected/);
  const cut = await openReport(t, await stage.folder.write("cut.html", html.slice(0, -3000)));
  await cut.text("This report is damaged").waitFor();
});

test("the report of a million points is at most 3 MB", async (t) => {
  const author = await stage.visit(t);
  await author.button("A million points").click();
  await author.seal();
  assert.match(await author.verify(), /^Verified/);
  const path = await author.save("Save a report", stage.folder);
  const { size } = await stat(path);
  t.diagnostic(`${size} bytes`);
  assert.ok(size <= 3_000_000, `${size} bytes`);
  assert.match(await (await openReport(t, path)).verdict(), UNTRUSTED);
});
