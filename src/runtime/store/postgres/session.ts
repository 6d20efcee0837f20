/** How every connection to PostgreSQL is set up. */
import type { ClientConfig } from "pg";

export interface Query {
  /** With a name, it is prepared once for each connection. */
  readonly name?: string;
  readonly text: string;
  readonly values?: unknown[];
}

export type Row = Record<string, unknown>;

/** Comes first in a list of statements: a standby refuses any query if the default is `serializable`. */
export const READ_COMMITTED = "SET TRANSACTION ISOLATION LEVEL READ COMMITTED";
/** Only a warning from this routine tells that a commit has stopped waiting for its standby. Its text is translated. */
export const WAIT_ROUTINE = "SyncRepWaitForLSN";

export function clientConfig(connectionString: string | undefined): ClientConfig {
  return {
    connectionString,
    fallback_application_name: "ozone",
    connectionTimeoutMillis: 5000,
    keepAlive: true,
    keepAliveInitialDelayMillis: 5000,
  };
}

/**
 * Undoes any default of the server's that would break a guarantee. The idle limits free the turn and old versions from
 * a process that hangs. The small tables of a new database must not leave plans that scan them when they are large.
 */
export const SET_UP_SESSION: string = `
    ${READ_COMMITTED};
    SET client_min_messages = warning;
    SET tcp_user_timeout = '55s';
    SET default_transaction_isolation = 'read committed';
    SET bytea_output = hex;
    SET statement_timeout = 0;
    SET lock_timeout = 0;
    SET idle_session_timeout = '60s';
    SET idle_in_transaction_session_timeout = '10min';
    SELECT set_config('transaction_timeout', '0', false) WHERE current_setting('transaction_timeout', true) <> '0';
    SET enable_seqscan = off;
    SET jit = off;
    SET plan_cache_mode = force_generic_plan;
    SELECT set_config('synchronous_commit', 'on', false) WHERE current_setting('synchronous_commit') = 'off';
    DO $$ BEGIN
      IF pg_is_in_recovery() THEN RAISE 'it is a standby, and Ozone needs the primary' USING ERRCODE = '57P03'; END IF;
    END $$`;
