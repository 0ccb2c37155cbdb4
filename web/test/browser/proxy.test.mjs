import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer, request } from "node:http";
import { test } from "node:test";
import { csv, GRID } from "../support/data.mjs";
import { setStage } from "../support/stage.mjs";

const stage = setStage();

/** Does what nginx does by default: it drops upgrades, and refuses large bodies itself. */
async function visitThroughProxy(t, connect) {
  const server = createServer((incoming, outgoing) => {
    const { method, url } = incoming;
    if (method === "PUT") return incoming.resume().on("end", () => outgoing.writeHead(413).end("<html>"));
    const { connection: _, upgrade: __, ...headers } = incoming.headers;
    const pass = (reply) => reply.pipe(outgoing.writeHead(reply.statusCode, reply.headers));
    request(stage.demo.url + url, { method, headers }, pass).end();
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  t.after(() => server.close().closeAllConnections());
  const url = `http://127.0.0.1:${server.address().port}`;
  const visitor = await stage.visit(t, connect ? {} : { url });
  await visitor.open(await stage.folder.write("proxied.csv", csv("x,y", GRID)));
  await connect?.(visitor, url);
  return visitor;
}

async function expectProblem(visitor, text, logged) {
  await visitor.page.getByRole("alert").getByText(text).waitFor();
  visitor.errors = visitor.errors.filter((error) => !logged.test(error));
}

test("a proxy that drops the upgrade is named, and no ticket is spent", async (t) => {
  const visitor = await visitThroughProxy(t);
  assert.match(await visitor.verify(), /^Unanswered/);
  await expectProblem(visitor, "Upgrade and Connection headers", /WebSocket/);
  assert.equal(await visitor.ticketsLeft(), 8);
});

test("a proxy's limit on uploads is explained", async (t) => {
  const visitor = await visitThroughProxy(t);
  await visitor.button("Send the prover a copy").click();
  await expectProblem(visitor, /^A proxy.*client_max_body_size/, /413/);
});

test("from another origin, the browser hides the proxy's status, so its limit is only suggested", async (t) => {
  const visitor = await visitThroughProxy(t, async (visitor, url) => {
    await visitor.button("Other prover").click();
    await visitor.connect(url);
  });
  await visitor.button("Send the prover a copy").click();
  await expectProblem(visitor, /broke off.*client_max_body_size/, /CORS|ERR_FAILED/);
});
