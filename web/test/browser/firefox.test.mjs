import { test } from "node:test";
import { findFirefox, launchFirefox } from "../support/browser.mjs";
import { checkBothWays } from "../support/flows.mjs";
import { setStage } from "../support/stage.mjs";

if (findFirefox() || process.env.CI) {
  const stage = setStage(launchFirefox);
  test("in Firefox, a result and its data, in either order, honest and dishonest", async (t) => {
    await checkBothWays(await stage.visit(t), stage.folder);
  });
} else test("in Firefox", { skip: "no Firefox: put firefox-esr on PATH, or set FIREFOX" });
