import assert from "node:assert/strict";
import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { after, afterEach, test } from "node:test";
import axe from "axe-core";
import sirv from "sirv";
import { launchBrowser } from "../support/browser.mjs";
import { makeFolder, STATIC, startProver } from "../support/servers.mjs";

const FILES = {
  "points.csv": "name,x,y\na,0,0\nb,6,8\nc,3,\nd,3,5\n",
  "a.csv": "1,2\n3,4\n",
  "b.csv": "5,6\n7,8\n",
};
const TOKEN = "the-tests-own-token";

const folder = await makeFolder();
for (const [name, content] of Object.entries(FILES)) await folder.write(name, content);
const [browser, demo, prover] = await Promise.all([
  launchBrowser(),
  startProver("demo"),
  startProver("serve", "--data", folder.path, "--token", TOKEN),
]);

const example = await readFile(new URL("../../../examples/element/index.html", import.meta.url), "utf8");
const files = sirv(STATIC);
// The policy is the one that docs/embedding.md gives for assets on another host.
const policy = `default-src 'none'; script-src ${demo.url} 'wasm-unsafe-eval'; worker-src blob:; connect-src 'self' ${demo.url} ${prover.url.replace("http", "ws")}; img-src data:`;
const site = createServer((request, response) => {
  const html = (text, headers) =>
    response.writeHead(200, { "Content-Type": "text/html", ...headers }).end(text);
  if (request.url === "/examples/element/") return html(example.replace("http://127.0.0.1:8080", demo.url));
  if (request.url === "/") {
    return html(
      '<!doctype html><html lang="en"><title>Blank</title><link rel="icon" href="data:,"><main></main>',
      { "Content-Security-Policy": policy },
    );
  }
  if (request.url.slice(1) in FILES) return response.end(FILES[request.url.slice(1)]);
  request.url = request.url.replace("/web/static", "");
  files(request, response);
}).listen(0, "127.0.0.1");
await once(site, "listening");
const origin = `http://127.0.0.1:${site.address().port}`;

const page = await browser.newPage();
const errors = [];
page.on("pageerror", (error) => errors.push(error.message));
page.on("console", (message) => message.type() === "error" && errors.push(message.text()));

afterEach(() => assert.deepEqual(errors.splice(0), []));
after(async () => {
  await browser.close();
  site.close();
  await Promise.all([demo.stop(), prover.stop(), folder.remove()]);
});

const status = (text) => page.getByRole("status").filter({ hasText: text }).waitFor();
const plot = () => page.locator("canvas[aria-busy=false]").getAttribute("aria-label");
const result = () => page.evaluate(() => document.querySelector("sketchproof-verifier").result);

/** Adds an element to a blank page, and only then loads its definition, from another origin. */
async function embed(attributes) {
  await page.goto(origin);
  await page.evaluate(
    async ([attributes, token]) => {
      const element = Object.assign(document.createElement("sketchproof-verifier"), { token });
      for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
      document.querySelector("main").append(element);
    },
    [{ prover: prover.url, ...attributes }, TOKEN],
  );
  await page.addScriptTag({ type: "module", url: `${demo.url}/assets/element.js` });
}

test("the example page reaches Verified, draws its plot, and hears the verdict", async () => {
  await page.goto(`${origin}/examples/element/`);
  await status("Verified");
  assert.match(await plot(), /Proven: 5 balls of radius [\d,.]+ km.*proven cells.*Sample of/);
  assert.equal(Number(await page.locator("#reach").innerText()), Math.ceil((await result()).upper));

  await page.evaluate(axe.source);
  for (const colorScheme of ["dark", "light"]) {
    await page.emulateMedia({ colorScheme });
    await page.waitForFunction((scheme) => {
      const panel = document.querySelector("sketchproof-verifier").shadowRoot.querySelector(".panel");
      return panel.style.colorScheme === scheme;
    }, colorScheme);
    const { violations } = await page.evaluate(() => window.axe.run());
    assert.deepEqual(
      violations.map(({ id }) => id),
      [],
    );
  }
});

test("the element gets the wasm file in at most 1.5 MB", async () => {
  const loading = page.waitForResponse("**/verifier.wasm*");
  await page.route("**/verifier.wasm*", (route) => route.continue(), { times: 1 }); // so not from the cache
  await embed({ src: "points.csv", question: "ball" });
  const bytes = Number((await (await loading).allHeaders())["content-length"]);
  assert.ok(bytes > 0 && bytes <= 1_500_000, `${bytes} bytes`);
  await status("Verified");
});

test("under a strict CSP, a changed attribute takes the verdict away and asks again", async () => {
  await embed({ src: "points.csv", question: "ball" });
  await status("Verified");
  const ball = await result();
  assert.deepEqual([ball.answer.center, ball.points, ball.skipped_rows], [[3, 4], 3, 1]);

  const [meanwhile, next] = await page.evaluate(async () => {
    const element = document.querySelector("sketchproof-verifier");
    element.setAttribute("question", "count");
    element.setAttribute("box", "1, 9, 0, 9");
    const shown = [element.result ?? null, element.shadowRoot.textContent.includes("Verified")];
    const event = await new Promise((resolve) => element.addEventListener("verdict", resolve));
    return [shown, event.detail];
  });
  assert.deepEqual(meanwhile, [null, false]);
  assert.equal(next.answer.count, 2);
  assert.ok(!(await page.content()).includes(TOKEN));
});

test("a false claim is refuted, with its counterexample", async () => {
  await embed({ src: "points.csv", question: "ball", claim: '{"center": [0, 0], "radius": 6}' });
  await status("Refuted");
  assert.deepEqual((await result()).counterexample, [6, 8]);
  assert.match(await plot(), /Refuted claim: a ball.*Counterexample/);
});

test("a product takes two files", async () => {
  await embed({ src: "a.csv b.csv", question: "product" });
  await status("Verified");
  assert.match(await plot(), /2 × 2 product.*to 50/);
});

test("without src, the reader chooses a file", async () => {
  await embed({ question: "point", at: "6,8", dataset: "points.csv" });
  await page
    .getByLabel("Data file")
    .setInputFiles({ name: "mine.csv", mimeType: "text/csv", buffer: Buffer.from(FILES["points.csv"]) });
  await status("Verified");
  assert.equal((await result()).answer.count, 1);
});

test("a sketch is refused as data, and none of it is shown", async () => {
  await embed({ question: "ball" });
  const buffer = Buffer.from('sketchproof sketch 1\n{"seed":"a-secret"}\n');
  await page.getByLabel("Data file").setInputFiles({ name: "mine.sketch", mimeType: "text/plain", buffer });
  await status("this is a sketch");
  assert.equal(await page.getByText("a-secret").count(), 0);
});

test("bad attributes are named", async () => {
  for (const [attributes, text] of [
    [{ src: "points.csv" }, "Set the attribute question"],
    [{ src: "points.csv", question: "kcenter", k: "five" }, "The attribute k cannot be read"],
    [{ src: "points.csv", question: "ball", prover: "" }, "Set the attribute prover"],
    [{ src: "points.csv", question: "ball", columns: "x,<b>z" }, "<b>z"],
    [{ src: "a.csv", question: "product" }, "A product takes two files"],
  ]) {
    await embed(attributes);
    await status(text);
    assert.equal(await result(), undefined);
  }
});

test("a proof that is altered on its way is rejected, and the answer is drawn as unproven", async () => {
  await page.routeWebSocket(/v1\/session/, (socket) => {
    const server = socket.connectToServer();
    server.onMessage((frame) => {
      // Only the rounds of the sum-check are this long.
      if (frame.length > 600) frame[300] ^= 1;
      socket.send(frame);
    });
  });
  await embed({ src: "points.csv", question: "ball" });
  await status("Rejected");
  assert.equal((await result()).answer, undefined);
  assert.match(await plot(), /Rejected, not proven: a ball of radius 5/);
});
