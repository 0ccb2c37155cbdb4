// Builds everything that web/static serves but the repository does not hold.
import { existsSync } from "node:fs";

const embeds = new URL("build-embeds.mjs", import.meta.url);
if (existsSync(embeds)) await import(embeds);
