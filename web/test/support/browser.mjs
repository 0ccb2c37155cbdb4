import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { chromium } from "playwright-core";

const NAMES = ["chromium", "chromium-browser", "google-chrome"];

/** A name that a page takes for remote, and that this browser resolves to loopback. */
export const REMOTE_NAME = "prover.test";

const onPath = (names) =>
  process.env.PATH.split(delimiter)
    .flatMap((dir) => names.map((name) => join(dir, name)))
    .find(existsSync);

export const findFirefox = () => process.env.FIREFOX || onPath(["firefox-esr", "firefox"]);

function findChromium() {
  const found = process.env.CHROMIUM || onPath(NAMES);
  if (!found) throw new Error("No Chromium found: put it on PATH, or set CHROMIUM to its path.");
  return found;
}

/** Starts the installed Chromium, headless, with its own network traffic off. */
export function launchBrowser() {
  return chromium.launch({
    executablePath: findChromium(),
    // Chromium refuses to start its sandbox as root.
    chromiumSandbox: process.getuid?.() !== 0,
    args: [
      "--disable-background-networking",
      "--disable-component-update",
      "--enable-unsafe-swiftshader",
      "--no-proxy-server",
      `--host-resolver-rules=MAP ${REMOTE_NAME} 127.0.0.1`,
    ],
  });
}
