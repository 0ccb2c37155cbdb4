import { fileURLToPath } from "node:url";
import { build } from "esbuild";

const ORIGIN = "http://127.0.0.1";
const POLICY =
  "default-src 'none'; script-src 'self' 'wasm-unsafe-eval'; connect-src 'self'; img-src 'self' blob: data:";
const HTML = `<!doctype html><html lang="en"><title>Plot</title><meta name="color-scheme" content="light dark">
<link rel="icon" href="data:,"><main></main>`;

const here = (path) => fileURLToPath(new URL(path, import.meta.url));
const bundle = build({
  entryPoints: { plot: here("../../src/plot/index.ts"), engine: here("../../src/engine/index.ts") },
  bundle: true,
  splitting: true,
  format: "esm",
  loader: { ".css": "text" },
  outdir: "/",
  write: false,
});

/** Opens an empty page under a strict CSP, in which `show(subject)` mounts a plot as `window.plot`. */
export async function openPlotPage(browser, options = {}) {
  const { outputFiles } = await bundle;
  const page = await browser.newPage({ viewport: { width: 816, height: 600 }, ...options });
  const [errors, requests] = [[], []];
  page.on("pageerror", (error) => errors.push(error.message));
  page.on("console", (message) => message.type() === "error" && errors.push(message.text()));
  await page.route("**/*", (route) => {
    const { pathname } = new URL(route.request().url());
    const file = outputFiles.find(({ path }) => path === pathname);
    requests.push(pathname);
    if (pathname.startsWith("/assets/")) return route.fulfill({ path: here(`../../static${pathname}`) });
    if (file) return route.fulfill({ contentType: "text/javascript", body: file.text });
    return route.fulfill({
      contentType: "text/html",
      headers: { "Content-Security-Policy": POLICY },
      body: HTML,
    });
  });
  await page.goto(ORIGIN);

  async function show(subject) {
    await page.evaluate(async (subject) => {
      const [{ Plot }, { Engine }] = await Promise.all([import("/plot.js"), import("/engine.js")]);
      window.engine ??= new Engine({ worker: "/assets/worker.js", wasm: "/assets/verifier.wasm" });
      window.plot?.destroy();
      const host = document.querySelector("main").appendChild(document.createElement("div"));
      window.plot = new Plot(host, subject, window.engine.draw);
    }, subject);
    await settled(page);
  }
  return { page, show, errors, requests, ...readers(page) };
}

const settled = (page) => page.locator("canvas[aria-busy=true]").waitFor({ state: "detached" });

function readers(page) {
  const canvas = () => page.locator("canvas");
  const description = () => canvas().getAttribute("aria-label");
  const svg = () => page.evaluate(() => window.plot.toSVG());
  const tooltip = () => page.locator(".tooltip").innerText();
  const choose = (name) =>
    page
      .getByRole("button", { name, exact: true })
      .click()
      .then(() => settled(page));
  const frame = () => page.evaluate(() => new Promise(requestAnimationFrame));

  async function press(...keys) {
    for (const key of keys) await canvas().press(key);
    await frame();
  }

  /** Reads the exported SVG: where each witness is, and whether a proven shape is drawn over it. */
  function witnesses() {
    return page.evaluate(() => {
      const picture = new DOMParser().parseFromString(window.plot.toSVG(), "image/svg+xml");
      const paths = (selector) =>
        [...picture.querySelectorAll(`g path${selector}`)].map((path) => path.getAttribute("d"));
      const context = document.createElement("canvas").getContext("2d");
      const shapes = paths('[fill-opacity="0.08"]').map((data) => new Path2D(data));
      return paths('[fill="#e8590c"]').map((data) => {
        const [x, y] = data.match(/-?[\d.]+/g).map(Number);
        const covered = shapes.some((shape) => context.isPointInPath(shape, x, y, "evenodd"));
        return { x, y, covered };
      });
    });
  }

  async function onScreen({ x, y }) {
    const box = await canvas().boundingBox();
    return [box.x + x, box.y + y];
  }

  return {
    settled: () => settled(page),
    canvas,
    description,
    svg,
    tooltip,
    choose,
    frame,
    press,
    witnesses,
    onScreen,
  };
}
