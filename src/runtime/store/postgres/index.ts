/** The store in PostgreSQL. Loading this file does not load pg. */
export { isPostgresUrl, type PostgresAddress, postgresAddress } from "./address.js";
export { buildPostgresDatabase } from "./build.js";
export { openPostgresSnapshot, openPostgresStore } from "./open.js";
