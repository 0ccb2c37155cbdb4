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
    return route.fulfill({ contentType: "text/html", headers: { "Content-Security-Policy": POLICY }, body: HTML });
  });
  await page.goto(ORIGIN);

  async function show(scene, { keep = false } = {}) {
    const mount = async ([scene, keep]) => {
      const { mountPlot } = await import("/index.js");
      if (!keep) window.plot?.destroy();
      window.plot = mountPlot(document.querySelector("main").appendChild(document.createElement("div")), scene);
    };
    await page.evaluate(mount, [scene, keep]);
    await page.locator("canvas[aria-busy=true]").waitFor({ state: "detached" });
  }
  return { page, show, errors, requests };
}
