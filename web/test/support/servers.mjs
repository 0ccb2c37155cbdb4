import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import sirv from "sirv";

export const STATIC = fileURLToPath(new URL("../../static", import.meta.url));

function binary() {
  const path = process.env.SKETCHPROOF || fileURLToPath(new URL("../../../bin/sketchproof", import.meta.url));
  if (!existsSync(path)) throw new Error(`${path} does not exist: run "make build", or set SKETCHPROOF.`);
  return path;
}

/** A temporary folder. */
export async function makeFolder() {
  const path = await mkdtemp(join(tmpdir(), "sketchproof-"));
  return {
    path,
    async write(name, content) {
      await writeFile(join(path, name), content);
      return join(path, name);
    },
    remove: () => rm(path, { recursive: true, force: true }),
  };
}

/** Runs the command in a folder, which also holds its ledger. */
export function runCommand(folder, ...args) {
  const env = { ...process.env, SKETCHPROOF_CONFIG: folder.path };
  return spawnSync(binary(), args, { cwd: folder.path, env, encoding: "utf8" });
}

/** Starts `sketchproof demo` or `sketchproof serve` on a free port of loopback. */
export async function startProver(...args) {
  const child = spawn(binary(), [...args, "--listen", "127.0.0.1:0", "--exit-with-stdin"]);
  let log = "";
  child.stderr.on("data", (chunk) => {
    log += chunk;
  });
  const closed = once(child, "close");
  const [line] = await Promise.race([once(createInterface(child.stdout), "line"), closed]);
  const url = /http:\/\/[^\s/]+/.exec(line)?.[0];
  if (!url) throw new Error(`The prover did not start: ${log}`);
  return {
    url,
    async stop() {
      child.stdin.end();
      await closed;
    },
  };
}

/** Serves a folder as any file server would. */
export async function startStaticHost(folder = STATIC) {
  const server = createServer(sirv(folder)).listen(0, "127.0.0.1");
  await once(server, "listening");
  return {
    url: `http://127.0.0.1:${server.address().port}`,
    stop() {
      server.closeAllConnections();
      server.close();
    },
  };
}
