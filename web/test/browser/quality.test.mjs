import assert from "node:assert/strict";
import { test } from "node:test";
import axe from "axe-core";
import { setStage } from "../support/stage.mjs";

const stage = setStage();

async function audit({ page }, state) {
  await page.evaluate(axe.source);
  const { violations } = await page.evaluate(() => axe.run({ preload: false, resultTypes: ["violations"] }));
  const serious = violations.filter(({ impact }) => impact === "serious" || impact === "critical");
  assert.deepEqual(
    serious.map(({ id, nodes }) => `${id}: ${nodes.map((node) => node.html)}`),
    [],
    state,
  );
  assert.ok(
    await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth),
    `${state} overflows`,
  );
}

for (const [colorScheme, width] of [
  ["light", 400],
  ["dark", 400],
  ["light", 1280],
  ["dark", 1280],
]) {
  test(`${colorScheme}, ${width} px: nothing overflows, and axe-core finds nothing serious`, async (t) => {
    const visitor = await stage.visit(t, {
      colorScheme,
      viewport: { width, height: 800 },
      reducedMotion: "reduce",
    });
    await visitor.button("US airports").click();
    await visitor.choose("Ball");
    await visitor.page.getByLabel("Make the prover cheat").check();
    assert.match(await visitor.verify(), /^Rejected/);
    await audit(visitor, "rejected");

    await visitor.page.getByLabel("Make the prover cheat").uncheck();
    assert.match(await visitor.verify(), /^Verified/);
    for (const fold of await visitor.page.locator("summary").all()) await fold.click();
    await visitor.button("Other prover").click();
    await audit(visitor, "verified, everything unfolded");

    await visitor.button("Other data").click();
    await visitor.text("Your sketches").waitFor();
    await audit(visitor, "welcome");
  });
}

test("the theme follows the system until it is switched", async (t) => {
  const visitor = await stage.visit(t, { colorScheme: "dark" });
  const isDark = () =>
    visitor.page.evaluate(() => Number(getComputedStyle(document.body).backgroundColor.match(/\d+/)) < 128);
  assert.equal(await isDark(), true);
  await visitor.button("Switch between light and dark").click();
  await visitor.page.reload();
  assert.equal(await isDark(), false);
});

test("the keyboard alone gets to a verdict and its rounds", async (t) => {
  const visitor = await stage.visit(t);
  const { page } = visitor;
  const tabTo = async (target) => {
    await target.waitFor();
    for (let presses = 0; !(await target.evaluate((element) => element.matches(":focus"))); presses++) {
      assert.ok(presses < 40, `Tab does not reach ${target}`);
      await page.keyboard.press("Tab");
    }
  };
  await tabTo(visitor.button("US zip codes"));
  await page.keyboard.press("Enter");
  await tabTo(page.getByRole("radio", { name: "Ball" }));
  await page.keyboard.press("ArrowRight");
  await tabTo(visitor.button("Verify"));
  await page.keyboard.press("Enter");
  assert.match(await visitor.verdict(), /^Verified.*A slab of width/);
  await tabTo(page.locator(".sp-rounds summary"));
  await page.keyboard.press("Enter");
  await page.getByRole("rowheader", { name: /^\d+ rounds$/ }).waitFor();
});

test("the policy is strict, in the header and in the page", async () => {
  const response = await fetch(stage.demo.url);
  const inPage = /Content-Security-Policy"\s+content="([^"]+)"/.exec(await response.text())[1];
  for (const policy of [response.headers.get("Content-Security-Policy"), inPage]) {
    assert.match(policy, /default-src 'none'; script-src 'self' 'wasm-unsafe-eval';/);
    assert.doesNotMatch(policy, /'unsafe-/);
  }
});

test("the browser gets the wasm file compressed, in at most 1.5 MB", async (t) => {
  let loading;
  const prepare = (page) => {
    loading = page.waitForResponse("**/verifier.wasm");
  };
  await stage.visit(t, { prepare });
  const headers = await (await loading).allHeaders();
  assert.equal(headers["content-encoding"], "br");
  assert.ok(Number(headers["content-length"]) <= 1_500_000, `${headers["content-length"]} bytes`);
});
