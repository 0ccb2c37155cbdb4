import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { after, afterEach, test } from "node:test";
import axe from "axe-core";
import { launchBrowser } from "../support/browser.mjs";
import { openPlotPage } from "../support/plot.mjs";
import { blobs, kcenter, METRICS, verified, width, withWitnesses } from "../support/scenes.mjs";

const browser = await launchBrowser();
const {
  page,
  show,
  errors,
  requests,
  canvas,
  description,
  svg,
  tooltip,
  choose,
  frame,
  settled,
  press,
  witnesses,
  onScreen,
} = await openPlotPage(browser);
afterEach(() => assert.deepEqual(errors.splice(0), []));
after(() => browser.close());

const CENTERS = [
  [0, 0],
  [9, 3],
];
const clusters = kcenter(["x", "y"], blobs(CENTERS, 1, 600), CENTERS);
const solid = kcenter(["x", "y", "z"], blobs([[1, 2, 3]], 1, 200), [[1, 2, 3]]);

test("three.js is loaded only for the 3-D view", async () => {
  await show(clusters);
  assert.ok(!requests.some((path) => path.includes("solids")));
  await show(solid);
  assert.ok(requests.some((path) => path.includes("solids")));
  assert.match(await description(), /^3-D view of x, y, z\. Proven: a ball/);
});

const unitBall = (metric, center) => [
  { question: "kcenter", metric },
  { centers: [center], radius: 1 },
];
const count = (region) => [{ question: "count", ...region }, { count: 1 }];
const tilted = { normal: [1, 2, 2], low: 0, high: 3 };
const SIDES = {
  euclidean: [...unitBall("euclidean", [5, 5]), [5.7, 5.7], [5.72, 5.72]],
  manhattan: [...unitBall("manhattan", [0, 0]), [0.49, 0.49], [0.51, 0.51]],
  chebyshev: [...unitBall("chebyshev", [0, 0]), [0.99, 0.99], [1.01, 0]],
  "one column": [...unitBall("euclidean", [5]), [5.99], [6.01]],
  "seven columns": [
    ...unitBall("euclidean", [0, 0, 0, 0, 0, 0, 0]),
    [0, 0, 0, 0, 0, 0.7, 0.7],
    [0, 0, 0, 0, 0, 0.72, 0.72],
  ],
  "a slab in four columns": [
    { question: "width" },
    { ...tilted, normal: [1, 2, 2, 0] },
    [2.9, 1, -1, 4],
    [1, 0.1, 1, 0],
  ],
  "a box without a limit": [...count({ box: [0, 1, 2, 1e308] }), [0.5, 3], [0.5, 1.9]],
  "a count's slab": [...count({ slab: [-3, 4, 0, 5] }), [1, 1.9], [1, 2.1]],
  "a polygon": [...count({ polygon: [0, 0, 4, 0, 1, 1, 0, 4] }), [0.9, 0.9], [1.1, 1.1]],
  "a huge ball's edge": [...count({ ball: [0, -1e9, 1e9] }), [3, -0.01], [-3, 0.01]],
};

for (const [name, [question, answer, inside, outside]] of Object.entries(SIDES)) {
  test(`points are drawn on their side of the shape: ${name}`, async () => {
    await show(withWitnesses(question, answer, [inside, outside]));
    assert.deepEqual(
      (await witnesses()).map(({ covered }) => covered),
      [true, false],
    );
  });
}

test("haversine balls hold what they hold on the globe, over a pole and the antimeridian", async () => {
  const places = blobs([[0, 0]], 1, 300).map(([a, b]) => [85 * Math.sin(9 * a), 179 * Math.sin(9 * b)]);
  for (const [center, radius] of [
    [[70, 20], 5000],
    [[-10, 170], 4000],
    [[10, 0], 15000],
  ]) {
    const clear = places.filter((place) => Math.abs(METRICS.haversine(place, center) - radius) > 40);
    await show(
      withWitnesses({ question: "kcenter", metric: "haversine" }, { centers: [center], radius }, clear),
    );
    const expected = clear.map((place) => METRICS.haversine(place, center) < radius);
    assert.deepEqual(
      (await witnesses()).map(({ covered }) => covered),
      expected,
    );
  }
  const all = (await witnesses()).length;
  await choose("Globe");
  const nearSide = (await witnesses()).length;
  assert.ok(nearSide > 0 && nearSide < all);
});

test("both axes have one scale, at any magnitude", async () => {
  for (const [origin, size] of [
    [0, 1],
    [0, 1e-200],
    [0, 1e300],
    [1e15, 8],
  ]) {
    const points = [
      [0, 0],
      [3, 0],
      [0, 1],
    ].map((point) => point.map((value) => origin + value * size));
    await show(withWitnesses({ question: "ball" }, {}, points));
    const [a, b, c] = await witnesses();
    assert.ok(Math.abs((b.x - a.x) / (a.y - c.y) - 3) < 0.01, `size ${size}`);
    assert.doesNotMatch(await svg(), /NaN|Infinity/);
  }
});

test("nothing unproven is drawn as proven", async () => {
  const { answer } = clusters.result;
  const labels = { rejected: "Rejected, not proven", refuted: "Refuted claim", unanswered: "Not proven" };
  for (const [verdict, label] of Object.entries(labels)) {
    await show({ ...clusters, unproven: answer, result: { verdict, question: "kcenter" } });
    assert.match(await description(), new RegExp(`${label}: 2 balls.*Sample of 600 rows`));
    assert.match(await svg(), /stroke-dasharray/);
    assert.doesNotMatch(await svg(), /Proven|fill-opacity="0.08"/);
  }
  await show({ ...clusters, result: { ...clusters.result, verdict: "rejected" } });
  assert.doesNotMatch(await description(), /ball|witness|cell/);
  await show(clusters);
  assert.doesNotMatch(await svg(), /stroke-dasharray/);
});

test("a counterexample is first shown in a view where it is outside", async () => {
  const question = { question: "ball", claim: { center: [0, 0, 0], radius: 1 } };
  await show({
    columns: solid.columns,
    question,
    result: { verdict: "refuted", question: "ball", counterexample: [0, 0, 2] },
  });
  assert.match(await description(), /distance to the centre.*Refuted claim.*Counterexample/);
  await press("n");
  assert.match(await tooltip(), /Counterexample[\s\S]*z\s+2/);
});

test("a sketch without its file shows its cells, with their counts", async () => {
  const cells = [
    { lo: [0, 0], hi: [1, 1], count: 1 },
    { lo: [2, 0], hi: [3, 1], count: 999 },
  ];
  const scene = withWitnesses({ question: "ball" }, {}, [
    [0.5, 0.2],
    [1.5, 0.2],
    [2.5, 0.2],
  ]);
  await show({ ...scene, result: { ...scene.result, cells, points: 1000 } });
  const places = (await witnesses()).map(({ x, y }) => ({ x, y: y - 33 }));
  const red = ({ x, y }) =>
    canvas().evaluate(
      (element, [x, y]) => element.getContext("2d").getImageData(x + 5, y, 1, 1).data[0],
      [x, y],
    );
  const [sparse, empty, dense] = await Promise.all(places.map(red));
  assert.ok(dense < sparse && sparse < empty, `${dense} ${sparse} ${empty}`);
  await page.mouse.move(...(await onScreen(places[2])));
  assert.match(await tooltip(), /Proven cell: 999 points[\s\S]*2 to 3/);
});

test("the mouse and the keyboard pan and zoom, and an update keeps the view", async () => {
  await show(
    withWitnesses({ question: "ball" }, {}, [
      [0, 0],
      [1, 0],
      [-5, -5],
      [5, 5],
    ]),
  );
  const [a, b] = await witnesses();
  const near = (actual, expected) =>
    assert.ok(Math.abs(actual - expected) < 1.5, `${actual} is not ${expected}`);
  const [x, y] = await onScreen(a);
  await page.mouse.move(x, y);
  await page.mouse.down();
  await page.mouse.move(x + 30, y + 20);
  await page.mouse.up();
  await page.mouse.wheel(0, -500);
  await frame();
  let [movedA, movedB] = await witnesses();
  near(movedA.x, a.x + 30);
  near(movedA.y, a.y + 20);
  near(movedB.x - movedA.x, 2 * (b.x - a.x));

  await press("0", "+", "ArrowLeft");
  [movedA, movedB] = await witnesses();
  near(movedB.x - movedA.x, 1.6 * (b.x - a.x));
  await page.evaluate(
    (scene) => window.plot.update(scene),
    withWitnesses({ question: "ball" }, {}, [
      [0, 0],
      [50, 50],
    ]),
  );
  await settled();
  near((await witnesses())[0].x, movedA.x);
});

test("regions are drawn in the order of the data's columns", async () => {
  const scene = withWitnesses({ question: "count" }, {}, [
    [10, 100],
    [30, 140],
    [10, 140],
  ]);
  await show({ ...scene, columns: ["latitude", "longitude"] });
  const [a, b, c] = await Promise.all((await witnesses()).map(onScreen));
  const start = (tool) =>
    page.evaluate((tool) => window.plot.draw(tool, (numbers) => Object.assign(window, { numbers })), tool);
  const drawn = async () => (await page.evaluate(() => window.numbers)).map(Math.round);

  await start("box");
  await page.mouse.move(...b);
  await page.mouse.down();
  await page.mouse.move(...a);
  await page.mouse.up();
  assert.deepEqual(await drawn(), [10, 30, 100, 140]);

  await start("ball");
  for (const corner of [c, b]) await page.mouse.click(...corner);
  assert.deepEqual(await drawn(), [10, 140, 20]);

  await start("polygon");
  for (const corner of [a, b, c, a]) await page.mouse.click(...corner);
  assert.deepEqual(await drawn(), [10, 100, 30, 140, 10, 140]);

  await start("box");
  await press("Enter", "ArrowRight", "ArrowRight", "ArrowUp", "ArrowUp", "Enter");
  assert.deepEqual(await drawn(), [20, 21, 120, 121]);
});

test("a box drawn on two of three columns leaves the third unbounded", async () => {
  await show({ ...solid, question: { question: "count" }, result: undefined });
  await page.evaluate(() => window.plot.draw("box", (numbers) => Object.assign(window, { numbers })));
  await settled();
  await page.getByLabel("Up").selectOption("z");
  await settled();
  await press("Enter", "ArrowRight", "ArrowUp", "Enter");
  assert.deepEqual((await page.evaluate(() => window.numbers)).slice(2, 4), [
    -Number.MAX_VALUE,
    Number.MAX_VALUE,
  ]);
});

test("the 3-D view turns, and holds no WebGL context at rest", async () => {
  await page.evaluate(() => {
    const { getContext } = HTMLCanvasElement.prototype;
    window.contexts = [];
    HTMLCanvasElement.prototype.getContext = function (kind, ...rest) {
      const context = getContext.call(this, kind, ...rest);
      if (kind === "webgl2") window.contexts.push(context);
      return context;
    };
  });
  const allReleased = () =>
    window.contexts.length > 0 && window.contexts.every((context) => context.isContextLost());
  await show(width(solid.columns, blobs([[0, 0, 0]], 1, 200), [0, 0.6, 0.8]));
  assert.ok(await page.evaluate(allReleased));
  const solids = async () => (await svg()).match(/data:image\/png[^"]*/)[0];
  const first = await solids();
  await press("ArrowLeft");
  assert.notEqual(await solids(), first);
  await page.waitForFunction(allReleased);
});

test("without WebGL, three columns are shown flat", async () => {
  const other = await openPlotPage(browser);
  await other.page.evaluate(() => {
    const { getContext } = HTMLCanvasElement.prototype;
    HTMLCanvasElement.prototype.getContext = function (kind) {
      return kind === "2d" ? getContext.call(this, kind) : null;
    };
  });
  await other.show(solid);
  assert.match(await other.page.locator("canvas").getAttribute("aria-label"), /Two of 3 columns/);
  assert.deepEqual(other.errors, []);
  await other.page.close();
});

test("eigenvalues, PCA and products", async () => {
  const result = (question, answer) => ({ verdict: "verified", question, answer });
  await show({ columns: [], result: result("eigen", { values: [4, -2], residuals: [0.1231, 1e-9] }) });
  await press("n");
  assert.match(await tooltip(), /Proven: eigenvalue 1\s+value\s+4\s+error at most\s+0.124/);

  const pca = {
    mean: [4, 1],
    variances: [21, 1],
    components: [
      [0.8, 0.6],
      [-0.6, 0.8],
    ],
  };
  await show({ ...clusters, question: undefined, result: result("pca", pca) });
  assert.match(await svg(), />PC1<.*>PC2</);
  await choose("Scree");
  await press("p");
  assert.match(await tooltip(), /PC\d\s+variance/);

  const entries = { rows: 3, columns: 3, width: 3, shift: 0, peaks: [1, 2, 3, 4, -5.5, 6, 7, 8, 9] };
  await show({ columns: [], entries, result: result("product", { rows: 3, columns: 3 }) });
  await press("n");
  assert.match(await tooltip(), /Row 2, column 2\s+value\s+-5.5/);
  await show({
    columns: [],
    entries: { ...entries, rows: 12, columns: 31, shift: 2 },
    result: result("product", { rows: 12, columns: 31 }),
  });
  await press("n");
  assert.match(await tooltip(), /near row [67], column 16\s+value\s+-5.5/);
  await show({ columns: [], entries, result: { verdict: "rejected", question: "product" } });
  assert.ok(await page.getByText("Nothing to draw").isVisible());
});

test("the plot is saved as SVG and PNG, and a column's name stays text", async () => {
  const name = '<img src=x onerror="alert(1)">\u0001';
  await show(verified([name, "y"], blobs(CENTERS, 1, 50), { question: "point", at: [0, 0] }, { count: 0 }));
  await press("n");
  assert.ok((await tooltip()).includes(name));
  assert.equal(await page.locator("img").count(), 0);
  const saved = async (format) => {
    const [download] = await Promise.all([page.waitForEvent("download"), choose(`Save as ${format}`)]);
    return readFile(await download.path());
  };
  const texts = await page.evaluate(
    (text) =>
      [...new DOMParser().parseFromString(text, "image/svg+xml").querySelectorAll("text")].map(
        (node) => node.textContent,
      ),
    String(await saved("SVG")),
  );
  assert.ok(texts.includes(name.replace("\u0001", "\ufffd")) && texts.includes("Proven: 0 points here"));
  assert.equal((await saved("PNG")).readUInt32BE(16), 2 * (await canvas().boundingBox()).width);
});

test("at 400 px it fits, follows the colour scheme, and has no accessibility finding", async () => {
  await page.setViewportSize({ width: 400, height: 700 });
  await show(solid);
  await choose("Columns");
  await page.evaluate(axe.source);
  for (const [colorScheme, isDark] of [
    ["dark", true],
    ["light", false],
  ]) {
    await page.emulateMedia({ colorScheme });
    await page.waitForFunction((isDark) => {
      const drawn = document.querySelector(".sketchproof-plot").shadowRoot.querySelector("canvas");
      return drawn.getContext("2d").getImageData(1, 1, 1, 1).data[0] < 128 === isDark;
    }, isDark);
    const { violations } = await page.evaluate(() => window.axe.run(".sketchproof-plot"));
    assert.deepEqual(
      violations.map(({ id }) => id),
      [],
    );
  }
  assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= 400));
});
