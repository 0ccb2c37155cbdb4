import { fileURLToPath } from "node:url";
import { build } from "esbuild";

const ORIGIN = "http://127.0.0.1";
const POLICY = "default-src 'none'; script-src 'self'; img-src 'self' blob: data:";
const HTML = `<!doctype html><html lang="en"><title>Plot</title><meta name="color-scheme" content="light dark">
<link rel="icon" href="data:,"><main></main>`;

const bundle = build({
  entryPoints: [fileURLToPath(new URL("../../src/plot/index.ts", import.meta.url))],
  bundle: true,
  splitting: true,
  format: "esm",
  loader: { ".css": "text" },
  outdir: "/",
  write: false,
});

/** Opens an empty page under a strict CSP, in which `show(scene)` mounts a plot as `window.plot`. */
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
    if (file) return route.fulfill({ contentType: "text/javascript", body: file.text });
    return route.fulfill({
      contentType: "text/html",
      headers: { "Content-Security-Policy": POLICY },
      body: HTML,
    });
  });
  await page.goto(ORIGIN);

  async function show(scene, { keep = false } = {}) {
    const mount = async ([scene, keep]) => {
      const { mountPlot } = await import("/index.js");
      if (!keep) window.plot?.destroy();
      window.plot = mountPlot(
        document.querySelector("main").appendChild(document.createElement("div")),
        scene,
      );
    };
    await page.evaluate(mount, [scene, keep]);
    await page.locator("canvas[aria-busy=true]").waitFor({ state: "detached" });
  }
  return { page, show, errors, requests, ...readers(page) };
}

function readers(page) {
  const canvas = () => page.locator("canvas");
  const description = () => canvas().getAttribute("aria-label");
  const svg = () => page.evaluate(() => window.plot.toSVG());
  const tooltip = () => page.locator(".tooltip").innerText();
  const choose = (name) => page.getByRole("button", { name, exact: true }).click();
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
        const [left, y, radius] = data.match(/-?[\d.]+/g).map(Number);
        const covered = shapes.some((shape) => context.isPointInPath(shape, left + radius, y, "evenodd"));
        return { x: left + radius, y, covered };
      });
    });
  }

  async function onScreen({ x, y }) {
    const box = await canvas().boundingBox();
    return [box.x + x, box.y + y];
  }

  return { canvas, description, svg, tooltip, choose, frame, press, witnesses, onScreen };
}
