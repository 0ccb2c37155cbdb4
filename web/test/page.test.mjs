import assert from "node:assert/strict";
import { test } from "node:test";
import { importSource } from "./support/module.mjs";

const { baseURL, whyUnreachable } = await importSource("page/address.ts");
const { numbersOf, spread } = await importSource("page/places.ts");
const { claimOfText, sortOut } = await importSource("page/recognise.ts");
const { buildQuestion, fieldsOf } = await importSource("page/questions.ts");
const { readLink } = await importSource("page/link.ts");
const { GROUPS, QUESTIONS } = await importSource("model.ts");

const SECURE = new URL("https://page.test/");

test("every question is in one group", () => {
  assert.deepEqual(GROUPS.flatMap(([, kinds]) => kinds).sort(), Object.keys(QUESTIONS).sort());
});

test("an address on loopback stays http, and loses any password", () => {
  for (const host of ["127.0.0.1:8080", "localhost:8080", "[::1]:8080"])
    assert.equal(baseURL(host, SECURE), `http://${host}/`);
  assert.equal(baseURL("prover.test/a", SECURE), "https://prover.test/a");
  assert.equal(baseURL("https://me:secret@prover.test/?token=1", SECURE), "https://prover.test/");
  assert.equal(baseURL("ftp://prover.test", SECURE), undefined);
});

test("a page on HTTPS names what keeps it from a prover", () => {
  const why = (prover, page = SECURE) => whyUnreachable(new URL(prover), new URL(page));
  assert.match(why("http://127.0.0.1:8080"), /Chrome.*local network.*Safari blocks/);
  assert.doesNotMatch(why("http://127.0.0.1:8080"), /Start the prover/);
  assert.match(why("http://prover.test"), /behind HTTPS/);
  assert.match(why("http://127.0.0.1:8080", "http://127.0.0.1:9000"), /Start the prover/);
});

test("a region follows its columns' names, whatever their order", () => {
  const entries = spread("box", ["lon", "lat"], {}, [-109, -102, 37, Number.MAX_VALUE]);
  assert.equal(entries["box lat to"], "");
  assert.deepEqual(numbersOf("box", ["lat", "lon"], entries), [37, Number.MAX_VALUE, -109, -102]);
  assert.deepEqual(numbersOf("box", ["x"], { "box x from": "-inf", "box x to": "1" }), [
    -Number.MAX_VALUE,
    1,
  ]);
  assert.throws(() => numbersOf("box", ["x"], { "box x from": "inf" }), /not a number/);
  assert.deepEqual(numbersOf("at", ["x", "x"], spread("at", ["x", "x"], {}, [1, 2])), [1, 2]);
  assert.throws(() => numbersOf("ball", ["x"], { "ball x centre": "1" }), /Fill in “radius”/);
  assert.throws(() => numbersOf("at", ["x"], { "at x coordinate": "3,5" }), /not a number/);
});

test("a polygon that is drawn again keeps none of its old corners", () => {
  const columns = ["x", "y"];
  const square = spread("polygon", columns, {}, [0, 0, 1, 0, 1, 1, 0, 1]);
  assert.equal(numbersOf("polygon", columns, square).length, 8);
  const triangle = { ...square, ...spread("polygon", columns, square, [0, 0, 2, 0, 0, 2]) };
  assert.deepEqual(numbersOf("polygon", columns, triangle), [0, 0, 2, 0, 0, 2]);
});

test("a result suggests its question", () => {
  for (const [result, kind] of [
    [{ center: [0, 0], radius: 1 }, "ball"],
    [{ centres: [[0, 0]], radius: 1 }, "kcenter"],
    [{ cluster_centers_: [[0, 0]], inertia_: 1, n_iter_: 3, labels_: [0] }, "kmeans"],
    [[[0, 0]], "kmeans"],
    [{ normal: [0, 1], low: 0, high: 1 }, "width"],
    [{ coef_: [1], intercept_: 0 }, "regress"],
    [{ labels: [[1]], distances: [[0]] }, "nearest"],
    [{ mean: [0], max: [1] }, "summary"],
    [{ slabs: [] }, "kslab"],
    [{ components: [[1, 0]], variances: [2], mean: [0, 0] }, "pca"],
    [{ verdict: "verified", question: "kcenter", answer: {} }, "kcenter"],
    [{ x: [1], y: [2] }, undefined],
  ])
    assert.equal(claimOfText(JSON.stringify(result)).kinds[0], kind, JSON.stringify(result));
  const saved = { verdict: "verified", question: "kcenter", asked: { metric: "haversine", k: 2 } };
  assert.deepEqual(claimOfText(JSON.stringify(saved)).entries, { k: "2", metric: "haversine" });
});

test("data in JSON is not taken for a result", async () => {
  for (const data of [[[1, 2]], [{ center: 1 }], { radius: [1], mass: [2] }, { type: "FeatureCollection" }])
    assert.equal((await sortOut([new File([JSON.stringify(data)], "a.json")], true)).claim, undefined);
  const table = new File(["1,2"], "centers.csv");
  assert.equal((await sortOut([table], false)).claim, undefined);
  assert.equal((await sortOut([table], true)).claim.file, table);
});

test("a link yields only text, in the expected places", () => {
  const link = (fields) => readLink(`#${new URLSearchParams({ link: 1, question: "ball", ...fields })}`);
  const { entries, reading } = link({
    options: '{"k": {}, "within": "1"}',
    reading: '{"file": "x", "columns": [1, "a"]}',
  });
  assert.deepEqual([entries, reading.columns, reading.file], [{ within: "1" }, ["a"], undefined]);
  assert.throws(() => link({ options: "{" }), /damaged/);
  assert.throws(() => link({ question: "constructor" }), /another version/);
  assert.equal(readLink("#top"), undefined);
});

test("a search's result brings its queries", () => {
  const text = '{"labels": [[9, 7]], "queries": [[1, 2]], "metric": "dot", "took": 3}';
  const { entries } = claimOfText(text);
  const ask = (entries) =>
    buildQuestion("nearest", fieldsOf("nearest", entries, ["x", "y"], true), entries, ["x", "y"], text);
  const { queries, metric, claim } = ask(entries);
  assert.deepEqual([queries, metric, Object.keys(claim)], [[[1, 2]], "dot", ["labels", "took"]]);
  assert.ok("queries" in ask({ ...entries, queries: "3 4" }).claim);
});
