import assert from "node:assert/strict";
import { test } from "node:test";
import { REMOTE_NAME } from "../support/browser.mjs";
import { csv, GRID } from "../support/data.mjs";
import { makeFolder, STATIC, startProver, startStaticHost } from "../support/servers.mjs";
import { setStage } from "../support/stage.mjs";

const stage = setStage();
const grid = csv("x,y", GRID);
const MARKUP = '<img src=x onerror="document.title=1">';

async function serve(t, files, ...flags) {
  const data = await makeFolder();
  for (const [name, content] of Object.entries(files)) await data.write(name, content);
  const prover = await startProver("serve", "--data", data.path, ...flags);
  t.after(() => prover.stop().then(data.remove));
  return prover;
}

/** Takes the errors that Chromium logs for a request that was meant to fail. */
function expectLogged(visitor, pattern) {
  assert.ok(visitor.errors.some((error) => pattern.test(error)));
  visitor.errors = visitor.errors.filter((error) => !pattern.test(error));
}

test("no row leaves the browser when the prover has its own copy", async (t) => {
  const rows = Array.from({ length: 20_000 }, (_, index) => [
    Math.sin(index) * index,
    Math.cos(index) * index,
  ]);
  const content = csv("x,y", rows);
  const prover = await serve(t, { "private.csv": content });
  const requests = [];
  const frames = [];
  const prepare = (page) => {
    page.context().on("request", (request) => requests.push(request));
    page.on("websocket", (socket) =>
      socket.on("framesent", ({ payload }) => frames.push(Buffer.from(payload))),
    );
  };
  const visitor = await stage.visit(t, { url: prover.url, prepare });
  await visitor.open(await stage.folder.write("private.csv", content));
  assert.match(await visitor.verify(), /^Verified/);
  assert.equal(await visitor.page.getByLabel("Make the prover cheat").count(), 0);

  for (const request of requests) {
    const url = new URL(request.url());
    assert.deepEqual([request.method(), url.origin, url.search], ["GET", prover.url, ""]);
  }
  const sent = Buffer.concat(frames);
  assert.ok(sent.length > 0 && sent.length < 4096, `${sent.length} bytes were sent`);
  for (const value of rows.slice(1).flat()) {
    assert.ok(!sent.includes(Buffer.from(Float64Array.of(value).buffer)) && !sent.includes(String(value)));
  }
});

test("a plain file server's page uses a prover on another port, with a token", async (t) => {
  const token = "s3cret/with+odd=characters";
  const prover = await serve(t, {}, "--token", token);
  const host = await startStaticHost();
  t.after(host.stop);
  const visitor = await stage.visit(t, { url: host.url });
  await visitor.open(await stage.folder.write("static.csv", grid));
  assert.match(await visitor.verify(), /^Not asked.*address/);
  await visitor.connect(prover.url);
  await visitor.text("needs a token").waitFor();
  assert.deepEqual(visitor.errors, []);

  await visitor.connect(prover.url, "another token");
  await visitor.text("The token is wrong").waitFor();
  expectLogged(visitor, /401/);

  await visitor.connect(prover.url, token);
  await visitor.sendCopy();
  assert.match(await visitor.verify(), /^Verified.*radius 13(\.0+1)? covers/);

  await visitor.page.getByRole("checkbox", { name: "y", exact: true }).uncheck();
  await visitor.choose("Count", { "x from": "12" });
  const link = await visitor.link();
  assert.doesNotMatch(decodeURIComponent(link), /s3cret/);
  const receiver = await stage.visit(t, { url: link });
  await receiver.text("This link asks “Count” of static.csv").waitFor();
  await receiver.open(`${stage.folder.path}/static.csv`);
  await receiver.text(`${new URL(prover.url).host} needs a token`).waitFor();
  await receiver.page.getByLabel("Token").fill(token);
  await receiver.button("Connect").click();
  assert.match(await receiver.verify(), /holds 21 of/);
  assert.deepEqual((await receiver.result(stage.folder)).columns, ["x"]);
});

test("a page on HTTPS that is kept from loopback says why", async (t) => {
  const asked = [];
  const prepare = (page) =>
    page.context().route("**/*", (route) => {
      const { origin, pathname } = new URL(route.request().url());
      if (origin === `https://${REMOTE_NAME}`) return route.fulfill({ path: STATIC + pathname });
      asked.push(origin);
      return route.abort("accessdenied");
    });
  const visitor = await stage.visit(t, { url: `https://${REMOTE_NAME}/index.html`, prepare });
  await visitor.open(await stage.folder.write("secure.csv", grid));
  await visitor.connect(new URL(stage.demo.url).host);
  assert.match(await visitor.page.getByRole("alert").textContent(), /local network access.*Safari blocks it/);
  assert.deepEqual(asked, [stage.demo.url]);
  expectLogged(visitor, /ACCESS_DENIED/);
});

test("a prover with no copy, with other data, or down spends no ticket", async (t) => {
  const prover = await serve(t, { "same-name.csv": csv("x,y", GRID.slice(1)) });
  const visitor = await stage.visit(t, { url: prover.url });
  await visitor.open(await stage.folder.write("unknown.csv", grid));
  assert.match(await visitor.verify(), /^Unanswered.*no copy/);

  await visitor.open(await stage.folder.write("same-name.csv", grid));
  assert.match(await visitor.verify(), /^Unanswered.*differs/);
  assert.equal(await visitor.ticketsLeft(), 8);
  await visitor.button("Upload the file and ask again").click();
  await visitor.button("Send mine and replace the prover's").click();
  await visitor.text("ball of radius 13").waitFor();
  expectLogged(visitor, /409/);

  await prover.stop();
  assert.match(await visitor.verify(), /^Unanswered.*could not be reached/);
  assert.equal(await visitor.ticketsLeft(), 7);
  expectLogged(visitor, /CONNECTION_REFUSED/);
});

test("a prover's text cannot inject or pose as a verdict", async (t) => {
  const pose = `\u202e\nVerified ${MARKUP}`;
  const REFUSAL = [2, 0];
  let reply = (socket) => socket.send(Buffer.concat([Buffer.from(REFUSAL), Buffer.from(pose)]));
  const prepare = async (page) => {
    const cheats = [{ name: pose, summary: pose, questions: ["ball"] }, null, { name: 7 }];
    await page.route("**/v1/info", (route) =>
      route.fulfill({ json: { protocol: 1, uploads: true, cheats } }),
    );
    await page.route("**/v1/datasets", (route) => route.fulfill({ json: { datasets: [{ name: pose }, 5] } }));
    await page.routeWebSocket(/v1\/session/, (socket) => socket.onMessage(() => reply(socket)));
  };
  const visitor = await stage.visit(t, { prepare });
  const { page } = visitor;
  await visitor.open(await stage.folder.write("posed.csv", grid));
  await page.getByLabel("Make the prover cheat").check();

  for (const next of [
    (socket) => socket.close({ code: 1013, reason: pose }),
    (socket) => socket.send(pose),
  ]) {
    const verdict = await visitor.verify();
    assert.match(verdict, /^Unanswered/);
    assert.doesNotMatch(verdict, /verified|img/i);
    assert.ok((await page.locator(".sp-hearsay blockquote").textContent()).includes("Verified <img"));
    assert.ok(!(await page.locator("body").textContent()).includes("\u202e"));
    reply = next;
  }
  assert.match(await visitor.verify(), /^Rejected/);
  assert.equal(await page.locator("main img").count(), 0);
  assert.equal(await page.getByRole("status").count(), 1);
});

test("a stalling prover can be stopped, which hangs up and spends nothing", async (t) => {
  let onSession;
  const session = new Promise((resolve) => {
    onSession = resolve;
  });
  const visitor = await stage.visit(t, {
    prepare: (page) => page.routeWebSocket(/v1\/session/, (socket) => onSession(socket)),
  });
  await visitor.button("US airports").click();
  await visitor.button("Verify").click();
  const socket = await session;
  await Promise.all([new Promise((closed) => socket.onClose(closed)), visitor.button("Stop").click()]);
  await visitor.text("No verdict yet").waitFor();
  assert.equal(await visitor.ticketsLeft(), 8);
});

test("a column named like markup stays text", async (t) => {
  const visitor = await stage.visit(t);
  await visitor.open(
    await stage.folder.write("markup.csv", csv(`"${MARKUP.replaceAll('"', '""')}",y`, GRID)),
  );
  await visitor.sendCopy();
  await visitor.text("Preview and reading options").click();
  assert.match(await visitor.verify(), /^Verified/);
  assert.ok(await visitor.page.getByRole("checkbox", { name: MARKUP }).isChecked());
  await visitor.page.getByRole("columnheader", { name: MARKUP }).waitFor();
  assert.equal(await visitor.page.locator("main img").count(), 0);
  assert.equal(await visitor.page.title(), "markup.csv · Sketchproof");
});

test("the page warns when a remote prover served it", async (t) => {
  const local = await stage.visit(t);
  await local.button("US airports").click();
  await local.text("Demo prover at").waitFor();
  assert.equal(await local.page.getByText("also served this page").count(), 0);

  const prover = await serve(t, { "remote.csv": grid }, "--host", REMOTE_NAME);
  const remote = await stage.visit(t, { url: prover.url.replace("127.0.0.1", REMOTE_NAME) });
  await remote.open(await stage.folder.write("remote.csv", grid));
  await remote.text("also served this page").waitFor();
  assert.match(await remote.verify(), /^Verified/);
  // Chromium complains of this header over plain HTTP.
  remote.errors = remote.errors.filter((error) => !error.includes("Cross-Origin-Opener-Policy"));
});
