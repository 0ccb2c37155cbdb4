// Playwright drives only its own build of Firefox, so this test uses Puppeteer.
import assert from "node:assert/strict";
import { test } from "node:test";
import puppeteer from "puppeteer-core";
import { findFirefox } from "../support/browser.mjs";
import { csv, TWO_BLOCKS } from "../support/data.mjs";
import { makeFolder, startProver } from "../support/servers.mjs";
import { SETTLED } from "../support/visitor.mjs";

const skip = !findFirefox() && !process.env.CI && "no Firefox: put firefox-esr on PATH, or set FIREFOX";
const fit = (inertia) => `{"cluster_centers_": [[4, 3], [104, 103]], "inertia_": ${inertia}}`;

test("in Firefox, a result is verified, a cheat is caught, and a wrong result is refuted", {
  skip,
}, async (t) => {
  const [folder, demo] = await Promise.all([makeFolder(), startProver("demo")]);
  t.after(() => Promise.all([folder.remove(), demo.stop()]));
  const browser = await puppeteer.launch({
    browser: "firefox",
    executablePath: findFirefox(),
    timeout: 90_000,
    // This keeps the browser's own traffic on this machine.
    extraPrefsFirefox: { "network.proxy.type": 0, "network.dns.disabled": true },
  });
  t.after(() => browser.close());
  const page = await browser.newPage();
  const errors = [];
  page.on("pageerror", (error) => errors.push(error.message));
  page.setDefaultTimeout(90_000);

  const see = (text) => page.waitForFunction((text) => document.body.textContent.includes(text), {}, text);
  const give = async (input, name, content) =>
    (await page.waitForSelector(input)).uploadFile(await folder.write(name, content));
  const press = (selector) => page.locator(selector).click();
  const verify = async () => {
    await press(".verify");
    await page.waitForSelector(SETTLED);
    return page.$eval("[role=status]", (status) => status.textContent);
  };

  await page.setViewport({ width: 1366, height: 660 });
  await page.goto(demo.url);
  await give('[aria-label="The result"] input', "right.json", fit(1344));
  await see("It looks like a result of k-means");
  await give("input[type=file]", "blocks.csv", csv("x,y", TWO_BLOCKS));
  await press(".sp-verdict .primary");
  await see("Press Verify to");
  assert.match(await verify(), /^Verified.*inertia of about 1,?344/);
  await page.waitForSelector('>>> canvas[aria-busy=false][aria-label*="Proven"]');

  await press(".steps:first-of-type .switch input");
  assert.match(await verify(), /^Rejected/);
  await press(".steps:first-of-type .switch input");
  await give("input[type=file]", "wrong.json", fit(1340));
  await see("Checking wrong.json");
  assert.match(await verify(), /^Refuted/);
  assert.deepEqual(errors, []);
});
