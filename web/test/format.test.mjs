import assert from "node:assert/strict";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { randomLcg } from "d3-random";
import { build } from "esbuild";

const source = fileURLToPath(new URL("../src/components/format.ts", import.meta.url));
const { outputFiles } = await build({ entryPoints: [source], format: "esm", write: false });
const { bound, bytes, inert, odds, rounded } = await import(
  `data:text/javascript,${encodeURIComponent(outputFiles[0].text)}`
);

test("a printed bound is still a bound, and a close one", () => {
  const random = randomLcg(0.9);
  const randoms = Array.from(
    { length: 5000 },
    () => (random() - 0.5) * 10 ** Math.round(600 * random() - 300),
  );
  for (const value of [0, 1, 0.1, 9.9999999, 1.00000001, -0.99999999, 5e-324, Number.MAX_VALUE, ...randoms]) {
    const [down, up] = [Number(bound(value, "down")), Number(bound(value, "up"))];
    assert.ok(down <= value && value <= up, `${down} ≤ ${value} ≤ ${up}`);
    assert.ok(up - down <= 2e-6 * Math.abs(value), `${down} and ${up} are far from ${value}`);
  }
});

test("a rounded number shows no digit that it does not have", () => {
  assert.deepEqual(
    [172.9467014, 1234567.8, 3114811969167].map((value) => rounded(value)),
    ["172.9467", "1234568", "3.114812e+12"],
  );
});

test("odds are never rounded in our favour", () => {
  assert.equal(odds(-55), "1 in 36 quadrillion");
  assert.equal(odds(-40), "1 in 1 trillion");
  assert.equal(odds(-240), "1 in 1e72");
});

test("sizes move to the next unit as they round up", () => {
  assert.deepEqual([0, 999, 1000, 999_600, 2_018_388].map(bytes), [
    "0 B",
    "999 B",
    "1 KB",
    "1 MB",
    "2.02 MB",
  ]);
});

test("foreign text is one short line", () => {
  assert.equal(inert("a\u202eb\nc\u2028defg", 7), "a b c d…");
});
