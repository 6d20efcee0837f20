import { randomBytes } from "node:crypto";
import { inject } from "vitest";
import { withClient } from "./postgres-server.js";

/** The URL of a schema that nobody has used, by default in the PostgreSQL that all tests share. */
export function postgresUrl(server = inject("postgres")) {
  return `${server}?schema=test_${randomBytes(6).toString("hex")}`;
}

/** Runs SQL in the schema of such a URL, and gives the rows of its last statement. */
export async function sql(url, text) {
  const [server, schema] = url.split("?schema=");
  return withClient(server, async (client) => (await client.query(`SET search_path = ${schema}; ${text}`)).at(-1).rows);
}
