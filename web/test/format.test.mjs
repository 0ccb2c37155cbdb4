import assert from "node:assert/strict";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

const source = fileURLToPath(new URL("../src/components/format.ts", import.meta.url));
const { outputFiles } = await build({ entryPoints: [source], format: "esm", write: false });
const { bytes, inert } = await import(`data:text/javascript,${encodeURIComponent(outputFiles[0].text)}`);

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
