import assert from "node:assert/strict";
import { test } from "node:test";
import { audit } from "../support/audit.mjs";
import { setStage } from "../support/stage.mjs";

const stage = setStage();

for (const [colorScheme, width] of [
  ["light", 1366],
  ["dark", 400],
]) {
  test(`${colorScheme}, ${width} px: nothing overflows, and axe-core finds nothing serious`, async (t) => {
    const visitor = await stage.visit(t, {
      colorScheme,
      viewport: { width, height: 800 },
      reducedMotion: "reduce",
    });
    await visitor.button("US airports").click();
    await visitor.link();
    await audit(visitor, "a box and a link");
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
    await visitor.drop({ "ball.json": '{"center": [-98, 39], "radius": 20}' });
    await visitor.text("Now add the data").waitFor();
    await audit(visitor, "welcome");
    await visitor.page.locator(".stored").getByRole("button").first().click();
    assert.match(await visitor.verify(), /^Refuted/);
    await audit(visitor, "refuted");
  });
}

test("no control is covered, and on a laptop all are in sight", async (t) => {
  const visitor = await stage.visit(t);
  const { page } = visitor;
  const hidden = (controls, mayScroll) =>
    controls
      .filter((control) => {
        if (mayScroll) control.scrollIntoView({ block: "nearest" });
        const { left, right, top, bottom } = control.getBoundingClientRect();
        return [top + 2, bottom - 2].some(
          (y) => !control.contains(document.elementFromPoint((left + right) / 2, y)),
        );
      })
      .map((control) => control.outerHTML);
  const controls = page.locator(".workbench :is(button, input, select, textarea, summary):visible");
  await visitor.open(
    await stage.folder.write(
      "airports.csv",
      "iata,name,city,state,country,latitude,longitude\nA,B,C,D,E,1,2\n",
    ),
  );
  for (const [width, height] of [
    [1366, 660],
    [1440, 900],
    [400, 800],
  ]) {
    await page.setViewportSize({ width, height });
    for (const [title, fields] of [
      ["Count"],
      ["k-means"],
      ["Nearest"],
      ["k-center", { "The exact optimum, not within 2×": true }],
    ]) {
      await visitor.choose(title, fields);
      await page.evaluate(() => scrollTo(0, 0));
      const own = controls.and(page.locator(":is(.steps, .ask) *"));
      assert.deepEqual(await own.evaluateAll(hidden, width === 400), [], `${title} at ${width}`);
    }
  }
});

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
