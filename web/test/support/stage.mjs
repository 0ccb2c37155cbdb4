import { after, before } from "node:test";
import { launchBrowser } from "./browser.mjs";
import { makeFolder, startProver } from "./servers.mjs";
import { Visitor } from "./visitor.mjs";

/** Gives the tests of one file a browser, a demo prover and a folder. */
export function setStage() {
  const stage = {
    visit: (t, options = {}) => Visitor.arrive(t, stage.browser, options.url ?? stage.demo.url, options),
  };
  before(async () => {
    stage.folder = await makeFolder();
    stage.demo = await startProver("demo");
    stage.browser = await launchBrowser();
  });
  after(() => Promise.all([stage.browser?.close(), stage.demo?.stop(), stage.folder?.remove()]));
  return stage;
}
