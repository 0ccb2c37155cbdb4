// Builds everything that web/static serves but the repository does not hold.
import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { writeSamples } from "./scripts/samples.mjs";

await writeSamples(fileURLToPath(new URL("static/samples", import.meta.url)));

const embeds = new URL("build-embeds.mjs", import.meta.url);
if (existsSync(embeds)) await import(embeds);
