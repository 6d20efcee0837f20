/** What Ozone keeps in PostgreSQL. See docs/formats/postgres.md. */
import { randomBytes } from "node:crypto";

export const POSTGRES_FORMAT = 1;

/** "ozon" in ASCII. It is the first half of each advisory lock's key, and the second is a table's, so it is one schema's. */
export const LOCK_SPACE = 0x6f7a6f6e;
const TURN = `${LOCK_SPACE}, 'log'::regclass::oid::integer`;

/** A commit moves the sequence on by this and by one for each id, so the distance of two commits bounds the log between. */
const COMMIT_WEIGHT = 16;
const LOG_WEIGHT = 1_000_000;
/** An engine that is further behind is told to drop its whole cache. */
const NEWS_WEIGHT = 200_000;
/** How many changed records come along with the news, and the size up to which a record comes unasked. */
const NEWS_RECORDS = 1024;
const SMALL_BYTES = 8192;

export const PACKED_RECORDS =
  "coalesce(string_agg(int8send(id) || int8send(layout) || int4send(octet_length(state)) || state, '' ORDER BY id), '')";

export const TABLES = `
  CREATE TABLE ozone (format integer NOT NULL, id text NOT NULL, ready boolean NOT NULL, next_id bigint NOT NULL);
  CREATE TABLE records (id bigint PRIMARY KEY, sequence bigint NOT NULL, layout bigint NOT NULL, state bytea NOT NULL)
    WITH (fillfactor = 80);
  CREATE TABLE log (
    sequence bigint PRIMARY KEY, token text NOT NULL, objects bigint NOT NULL, bytes bigint NOT NULL, ids bigint[] NOT NULL
  );
  CREATE UNLOGGED TABLE roots (roll_call text NOT NULL, backend integer NOT NULL, ids bigint[] NOT NULL);`;

const NEWS =
  "OUT head bigint, OUT head_token text, OUT id_limit bigint, OUT is_continuous boolean, OUT changed json, OUT fresh bytea";
const NEWS_NAMES = "head, head_token, id_limit, is_continuous, changed, fresh";

/** A stable function sees one snapshot throughout. */
export const FUNCTIONS = `
  CREATE FUNCTION load(seen bigint, seen_token text, wanted bigint, low bigint, high bigint) RETURNS bytea
  LANGUAGE plpgsql STABLE AS $$
  DECLARE version bigint := (SELECT sequence FROM records WHERE id = wanted);
  BEGIN
    IF version > seen OR NOT EXISTS (SELECT FROM log WHERE sequence = seen AND token = seen_token) THEN RETURN NULL; END IF;
    IF version IS NULL AND EXISTS (SELECT FROM log WHERE sequence > seen AND wanted = ANY (ids)) THEN RETURN NULL; END IF;
    RETURN (SELECT ${PACKED_RECORDS} FROM records
      WHERE id BETWEEN low AND high AND sequence <= seen AND (id = wanted OR octet_length(state) <= ${SMALL_BYTES}));
  END $$;

  CREATE FUNCTION news(
    seen bigint, seen_token text, own_token text,
    ${NEWS}
  ) LANGUAGE plpgsql STABLE AS $$
  DECLARE others bigint[];
  BEGIN
    SELECT sequence, token INTO head, head_token FROM log ORDER BY sequence DESC LIMIT 1;
    id_limit := (SELECT next_id FROM ozone);
    is_continuous := EXISTS (SELECT FROM log WHERE sequence = seen AND token = seen_token);
    IF NOT is_continuous THEN RETURN; END IF;
    others := CASE WHEN head = seen THEN '{}' ELSE ARRAY (
      SELECT unnest(ids) FROM log WHERE sequence > seen AND token <> own_token LIMIT ${NEWS_WEIGHT + 1}) END;
    IF cardinality(others) > ${NEWS_WEIGHT} THEN RETURN; END IF;
    changed := to_json(others);
    IF cardinality(others) = 0 THEN RETURN; END IF;
    fresh := (SELECT ${PACKED_RECORDS} FROM records
      WHERE id = ANY (others[:${NEWS_RECORDS}]) AND octet_length(state) <= ${SMALL_BYTES});
  END $$;

  CREATE FUNCTION take_turn(seen bigint, seen_token text, ${NEWS}) LANGUAGE plpgsql AS $$
  BEGIN
    PERFORM pg_advisory_lock(${TURN});
    SELECT * INTO ${NEWS_NAMES} FROM news(seen, seen_token, '');
  END $$;

  CREATE FUNCTION commit_group(
    seen bigint, seen_token text, own_token text, ends_turn boolean, reads bigint[],
    written bigint[], layouts bigint[], starts integer[], lengths integer[], states bytea, highest bigint,
    OUT is_committed boolean,
    ${NEWS}
  ) LANGUAGE plpgsql AS $$
  DECLARE
    latest record;
    replaced record;
    own bigint;
  BEGIN
    PERFORM pg_advisory_xact_lock(${TURN});
    IF ends_turn THEN PERFORM pg_advisory_unlock_all(); END IF;
    SELECT sequence, token, objects, bytes INTO latest FROM log ORDER BY sequence DESC LIMIT 1;
    IF latest.token = seen_token THEN own := latest.sequence;
    ELSIF EXISTS (SELECT FROM log WHERE sequence > seen AND token = own_token) THEN
      -- The first may have been cut off while it waited for a synchronous replica. A write makes this one wait.
      UPDATE log SET token = own_token WHERE sequence > seen AND token = own_token;
      is_committed := true;
    ELSIF reads IS NULL OR NOT EXISTS (SELECT FROM log WHERE sequence = seen AND token = seen_token)
      OR EXISTS (SELECT unnest(ids) FROM log WHERE sequence > seen INTERSECT SELECT unnest(reads || written))
    THEN is_committed := false;
    ELSE own := latest.sequence;
    END IF;

    IF own IS NOT NULL THEN
      own := own + ${COMMIT_WEIGHT} + cardinality(written);
      SELECT count(*) AS objects, coalesce(sum(octet_length(state)), 0) AS bytes INTO replaced
        FROM records WHERE id = ANY (written);
      IF -1 = ANY (lengths) THEN
        DELETE FROM records WHERE id = ANY (ARRAY (SELECT id FROM unnest(written, lengths) AS t(id, size) WHERE size < 0));
      END IF;
      INSERT INTO records
        SELECT id, own, layout, substring(states FROM start + 1 FOR size)
        FROM unnest(written, layouts, starts, lengths) AS t(id, layout, start, size) WHERE size >= 0
        ON CONFLICT (id) DO UPDATE SET sequence = own, layout = excluded.layout, state = excluded.state;
      INSERT INTO log VALUES (
        own, own_token, latest.objects - replaced.objects + cardinality(array_remove(lengths, -1)),
        latest.bytes - replaced.bytes + octet_length(states), written);
      IF own >> 14 > latest.sequence >> 14 THEN DELETE FROM log WHERE sequence < latest.sequence - ${LOG_WEIGHT}; END IF;
      IF highest IS NOT NULL THEN UPDATE ozone SET next_id = highest + 1 WHERE next_id <= highest; END IF;
      is_committed := true;
    END IF;
    SELECT * INTO ${NEWS_NAMES} FROM news(seen, seen_token, own_token);
  END $$;`;

export const DROP_TABLES = "DROP TABLE ozone, records, log, roots; DROP FUNCTION load, news, take_turn, commit_group";

export function newToken(): string {
  return randomBytes(9).toString("base64url");
}
