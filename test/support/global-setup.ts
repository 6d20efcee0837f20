import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { generate } from "../../src/opp/index.js";
import { compileClasses } from "./compiled-classes.js";
import { startPostgres } from "./postgres-server.js";

const FIXTURES = fileURLToPath(new URL("../../fixtures", import.meta.url));

/** Generated code is not committed. Each fixture with a src/ folder gets its own before any test runs. */
function generateFixtures() {
  for (const name of readdirSync(FIXTURES)) {
    const sources = join(FIXTURES, name, "src");
    if (!existsSync(sources)) continue;
    generate({ paths: [sources] });
    compileClasses(join(sources, "ozone-generated"), name);
  }
}

export default async function setUp(project) {
  generateFixtures();
  const postgres = await startPostgres();
  project.provide("postgres", postgres.url);
  return postgres.remove;
}
