import assert from "node:assert/strict";
import { test } from "node:test";
import { importSource } from "./support/module.mjs";

const { bytes, inert } = await importSource("components/format.ts");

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
