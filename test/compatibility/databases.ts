import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { postgresUrl, sql } from "../support/postgres.js";
import { newFolder } from "./projects.js";

const LOCAL = "ozonedb:local:";

/** Each gives the URL of a database that does not exist yet. */
export const PLACES = {
  "a directory": () => LOCAL + join(newFolder(), "db"),
  PostgreSQL: () => postgresUrl(),
};

export const isDirectory = (url) => url.startsWith(LOCAL);

/** Every file or row of a database. */
export async function storedIn(url) {
  if (isDirectory(url)) {
    const directory = url.slice(LOCAL.length);
    return readdirSync(directory).map((name) => [name, readFileSync(join(directory, name), "base64")]);
  }
  const tables = await sql(url, "SELECT tablename FROM pg_tables WHERE schemaname = current_schema ORDER BY 1");
  return Promise.all(tables.map(({ tablename }) => sql(url, `SELECT t::text FROM ${tablename} t ORDER BY 1`)));
}

export async function dumpOf(project, url, format) {
  const file = join(newFolder(), `dump.${format}`);
  await project.ozone("dump", url, "--format", format, "-o", file);
  return file;
}

/** Dumps with one project and restores with another: XML into a directory, and JSON into PostgreSQL. */
export async function* copiesByDump(from, url, to) {
  for (const [format, copy] of Object.entries({ xml: PLACES["a directory"](), json: PLACES.PostgreSQL() })) {
    await to.ozone("restore", await dumpOf(from, url, format), copy);
    yield copy;
  }
}
