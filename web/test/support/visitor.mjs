import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { join } from "node:path";

const PATIENCE_MS = 45_000;
export const SETTLED = '.sp-verdict:not([data-verdict="waiting"], [data-verdict="working"])';

/** Uses the page as a person would, and notes its console errors. */
export class Visitor {
  errors = [];

  constructor(page) {
    this.page = page;
    page.setDefaultTimeout(PATIENCE_MS);
    page.on("console", (message) => message.type() === "error" && this.errors.push(message.text()));
    page.on("pageerror", (error) => this.errors.push(error.message));
  }

  /** A visitor with empty storage. The test fails if it leaves a console error behind. */
  static async arrive(t, browser, url, { prepare, ...options } = {}) {
    const context = await browser.newContext({ viewport: { width: 1280, height: 900 }, ...options });
    const visitor = new Visitor(await context.newPage());
    t.after(async () => {
      await context.close();
      assert.deepEqual(visitor.errors, []);
    });
    await prepare?.(visitor.page);
    await visitor.page.goto(url);
    return visitor;
  }

  button(name) {
    return this.page.getByRole("button", { name });
  }

  text(text) {
    return this.page.getByText(text).first();
  }

  /** Gives the page a file, and waits for its sketch or for the reason why there is none. */
  async open(file) {
    const before = await this.page.locator(".workbench").elementHandles();
    await this.page.locator("input[type=file]").first().setInputFiles(file);
    await before[0]?.waitForElementState("hidden");
    await this.page.locator(".sizes, [role=alert]").first().waitFor();
  }

  async chooseFile(button, file) {
    const [chooser] = await Promise.all([this.page.waitForEvent("filechooser"), this.button(button).click()]);
    await chooser.setFiles(file);
  }

  /** Gives a file to the input of a labelled region. */
  pick(region, file) {
    return this.page
      .getByRole("region", { name: region, exact: true })
      .locator("input[type=file]")
      .setInputFiles(file);
  }

  /** Drops files on the page. Their contents go by their names. */
  drop(files) {
    return this.page.evaluate((files) => {
      const dataTransfer = new DataTransfer();
      for (const [name, content] of Object.entries(files)) dataTransfer.items.add(new File([content], name));
      document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
    }, files);
  }

  /** The plot in words, once it is painted. */
  async plot() {
    await this.page.evaluate(() => new Promise((done) => requestAnimationFrame(() => setTimeout(done))));
    return this.page.locator("canvas[aria-busy=false]").getAttribute("aria-label");
  }

  async link() {
    await this.button("Copy a link").click();
    return this.page.getByLabel("Link", { exact: true }).inputValue();
  }

  takeTheRisk() {
    return this.button("I take the risk").click();
  }

  async sendCopy() {
    await this.button("Send the prover a copy").click();
    await this.text("Press Verify to").waitFor();
  }

  async seal() {
    await this.page.getByRole("button", { name: "Seal", exact: true }).click();
    await this.page.getByText("Sealed, with the ID").or(this.page.getByRole("alert")).waitFor();
  }

  /** Drags over the plot, through places that are given as shares of its sides. It does not let go. */
  async drag(first, ...rest) {
    const canvas = this.page.locator("canvas");
    await canvas.scrollIntoViewIfNeeded();
    const { x, y, width, height } = await canvas.boundingBox();
    const move = ([across, down]) =>
      this.page.mouse.move(x + across * width, y + down * height, { steps: 4 });
    await move(first);
    await this.page.mouse.down();
    for (const place of rest) await move(place);
  }

  async filter(column, comparison, value) {
    const button = this.button("Add the filter");
    if (!(await button.isVisible())) await this.text("Filter, scale and label").click();
    await this.page.getByLabel("Filter by").selectOption(column);
    await this.page.getByLabel("Comparison").selectOption(comparison);
    await this.page.getByLabel("Value", { exact: true }).fill(value);
    await button.click();
  }

  async connect(address, token = "") {
    await this.page.getByLabel("Address").fill(address);
    await this.page.getByLabel("Token").fill(token);
    await this.button("Connect").click();
  }

  /** Picks a question, and sets its fields by their labels. */
  async choose(title, fields = {}) {
    await this.page.getByRole("radio", { name: title, exact: true }).check();
    for (const [label, value] of Object.entries(fields)) {
      const field = this.page.getByLabel(label, { exact: true });
      if (value === true) await field.check();
      else if (await field.evaluate((element) => element.tagName === "SELECT"))
        await field.selectOption(value);
      else await field.fill(value);
    }
  }

  async claim(answer) {
    await this.page.getByLabel("Claim, as JSON").fill(JSON.stringify(answer));
  }

  async verdict() {
    await this.page.locator(SETTLED).waitFor();
    return this.page.getByRole("status").textContent();
  }

  async verify() {
    await this.button("Verify").click();
    return this.verdict();
  }

  async ticketsLeft() {
    return Number.parseInt(await this.page.locator(".tickets").first().textContent(), 10);
  }

  /** Presses a button that saves a file, and returns the file's path in the folder. */
  async save(button, folder) {
    const [download] = await Promise.all([this.page.waitForEvent("download"), this.button(button).click()]);
    const path = join(folder.path, download.suggestedFilename());
    await download.saveAs(path);
    return path;
  }

  async result(folder) {
    return JSON.parse(await readFile(await this.save("Save the result as JSON", folder), "utf8"));
  }

  /** Reloads the page, which drops the file, and opens the stored sketch. */
  async reopen(name) {
    await this.page.reload();
    await this.page.locator(".stored").getByRole("button", { name }).first().click();
    await this.text("without the file").waitFor();
  }
}
