/** Finding, refusing and making the tables of a schema. */

import { OzoneError } from "../../../errors.js";
import { FIRST_OBJECT_ID } from "../store.js";
import type { PostgresAddress } from "./address.js";
import type { Link } from "./link.js";
import { COMMIT_LOCALLY } from "./statements.js";
import { FUNCTIONS, LOCK_SPACE, newToken, POSTGRES_FORMAT, TABLES } from "./tables.js";

/** PostgreSQL refuses to update a published table that has no key, unless it is told to publish whole rows. */
const MAKE_PUBLISHABLE = "ALTER TABLE ozone REPLICA IDENTITY FULL";

/** Comes first in a list of statements, which are one transaction, and lasts no longer. */
export function withinSchema({ statements }: PostgresAddress): string {
  return `SET LOCAL search_path = ${statements.schema}`;
}

/** For tables from the first release. It may fail, for a user who does not own them or beside a dump. */
export async function makePublishable(link: Link): Promise<void> {
  const text = `${withinSchema(link.address)}; SET LOCAL lock_timeout = 200; SELECT ${COMMIT_LOCALLY};
    DO $$ BEGIN IF (SELECT relreplident FROM pg_class WHERE oid = 'ozone'::regclass) = 'd' THEN ${MAKE_PUBLISHABLE}; END IF; END $$`;
  await link.query({ text }).catch(() => undefined);
}

/** For SQL that makes or drops the tables. */
export function schemaLock(schema: string): string {
  return `${LOCK_SPACE + 1}, hashtext('${schema}')`;
}

/** What the schema holds: `undefined` for nothing. Anything but a database of this format is refused. */
export async function inspectSchema(link: Link): Promise<{ id: string; isReady: boolean } | undefined> {
  const { schema, label } = link.address;
  const text = "SELECT relname FROM pg_class WHERE relnamespace = to_regnamespace(quote_ident($1))";
  const names = (await link.query({ text, values: [schema] })).map(({ relname }) => relname);
  if (names.length === 0) return undefined;
  const [row] = names.includes("ozone") ? await link.query({ text: `SELECT * FROM "${schema}".ozone` }) : [];
  if (typeof row?.format !== "number") {
    const advice = "Ozone needs a schema of its own: name one with ?schema=.";
    throw new OzoneError("OZONE_BAD_ARGUMENT", `${label} holds other tables, such as ${names[0]}. ${advice}`);
  }
  if (row.format === POSTGRES_FORMAT) return { id: row.id as string, isReady: row.ready as boolean };
  throw new OzoneError(
    "OZONE_SCHEMA",
    `${label} is in format ${row.format}, from a newer release of Ozone. Upgrade ozone-db.`,
  );
}

/** Gives the new database's id. The caller holds the `schemaLock`. Statements that are sent together are one transaction. */
export async function createTables(link: Link, isReady: boolean): Promise<string> {
  const id = newToken();
  const { schema } = link.address;
  await link.query({
    // Asking for a schema that exists would need the right to create one.
    text: `
      DO $$ BEGIN IF to_regnamespace('"${schema}"') IS NULL THEN CREATE SCHEMA "${schema}"; END IF; END $$;
      ${withinSchema(link.address)};
      ${TABLES}
      ${MAKE_PUBLISHABLE};
      ${FUNCTIONS}
      INSERT INTO ozone VALUES (${POSTGRES_FORMAT}, '${id}', ${isReady}, ${FIRST_OBJECT_ID});
      INSERT INTO log VALUES (0, '${newToken()}', 0, 0, '{}')`,
  });
  return id;
}

/** Gives the database's id, having made its tables if that is allowed and needed. */
export async function openSchema(link: Link, create: boolean): Promise<string> {
  const { schema, label } = link.address;
  let found = await inspectSchema(link);
  if (found === undefined && create) {
    await link.query({ text: `SELECT pg_advisory_lock(${schemaLock(schema)})` });
    if ((await inspectSchema(link)) === undefined) await createTables(link, true);
    await link.query({ text: "SELECT pg_advisory_unlock_all()" });
    found = await inspectSchema(link);
  }
  if (found?.isReady) return found.id;
  if (found === undefined)
    throw new OzoneError("OZONE_NOT_FOUND", `There is no Ozone database in ${label}. Check the URL.`);
  throw new OzoneError(
    "OZONE_LOCKED",
    `${label} holds a restore that has not finished. Wait for it, or restore again.`,
  );
}
