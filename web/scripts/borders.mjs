// Natural Earth's coasts and borders, from world-atlas, in the form that src/plot/borders.ts reads.
import { readFile } from "node:fs/promises";
import { createRequire } from "node:module";
import { mesh } from "topojson-client";

/** Steps in hundredths of a degree. A line that crosses the antimeridian is cut there. */
function walks(line) {
  const runs = [];
  let last;
  for (const [x, y] of line.map((point) => point.map((degrees) => Math.round(100 * degrees)))) {
    if (!last || Math.abs(x - last[0]) > 18_000) runs.push([x, y]);
    else runs.at(-1).push(x - last[0], y - last[1]);
    last = [x, y];
  }
  return runs.filter((run) => run.length > 2);
}

export async function bordersJSON() {
  const world = JSON.parse(
    await readFile(createRequire(import.meta.url).resolve("world-atlas/countries-50m.json")),
  );
  const lines = (keep) => mesh(world, world.objects.countries, keep).coordinates.flatMap(walks);
  return JSON.stringify({ coasts: lines((a, b) => a === b), borders: lines((a, b) => a !== b) });
}
