import { sql } from "drizzle-orm";
import { drizzle } from "drizzle-orm/node-postgres";
import { integer, type PgTable, pgTable, serial, text, timestamp } from "drizzle-orm/pg-core";
import pg from "pg";
import { LIMIT, POST_VALUES, pageClauses } from "./drizzle.js";
import type { BlogSetup, BlogStore } from "./workload.js";

/** As for SQLite. Slugs and tags compare by their bytes, as they do there, which is also quickest. */
const SCHEMA = `
  CREATE TABLE member (id integer PRIMARY KEY, username text, bio text, image text);
  CREATE TABLE post (
    id serial PRIMARY KEY, slug text COLLATE "C" UNIQUE, title text, description text, body text,
    created_at timestamptz, updated_at timestamptz, tags text[], author_id integer REFERENCES member
  );
  CREATE INDEX ON post (created_at, id);
  CREATE INDEX ON post (author_id, created_at, id);
  CREATE TABLE tagging (
    tag text COLLATE "C", created_at timestamptz, post_id integer, PRIMARY KEY (tag, created_at, post_id)
  );
  CREATE TABLE follow (member_id integer, author_id integer, PRIMARY KEY (member_id, author_id));
  CREATE TABLE favorite (member_id integer, post_id integer, PRIMARY KEY (member_id, post_id))`;
const BATCH = 1000;

const string = () => text().notNull();
const time = () => timestamp({ withTimezone: true }).notNull();

const member = pgTable("member", { id: integer().primaryKey(), username: string(), bio: string(), image: string() });
const post = pgTable("post", {
  id: serial().primaryKey(),
  slug: string(),
  title: string(),
  description: string(),
  body: string(),
  createdAt: time(),
  updatedAt: time(),
  tags: text().array().notNull(),
  authorId: integer(),
});
const tagging = pgTable("tagging", { tag: string(), createdAt: time(), postId: integer() });
const follow = pgTable("follow", { memberId: integer(), authorId: integer() });
const favorite = pgTable("favorite", { memberId: integer(), postId: integer() });

export function open({ location, connections = 1 }: BlogSetup): BlogStore {
  // PostgreSQL would otherwise plan each page anew, which takes longer than running it.
  const options = "-c plan_cache_mode=force_generic_plan";
  const client = new pg.Pool({ connectionString: location, options, max: connections, idleTimeoutMillis: 0 });
  const db = drizzle({ client, casing: "snake_case" });
  const { fields, toPost, toAuthor, filter, order } = pageClauses({ member, post, tagging, follow, favorite });
  const posts = db.select(fields).from(tagging).innerJoin(post, toPost).innerJoin(member, toAuthor);
  const page = posts.where(filter).orderBy(order).limit(LIMIT).prepare("page");
  // One statement can be prepared and takes one round trip, where `db.transaction` would take four.
  const added = db
    .$with("added")
    .as(db.insert(post).values(POST_VALUES).returning({ id: post.id, createdAt: post.createdAt, tags: post.tags }));
  const publish = db
    .with(added)
    .insert(tagging)
    .select(sql`select unnest(tags), created_at, id from ${added}`)
    .prepare("publish");

  async function insertAll<Table extends PgTable>(table: Table, rows: Table["$inferInsert"][]): Promise<void> {
    for (let first = 0; first < rows.length; first += BATCH)
      await db.insert(table).values(rows.slice(first, first + BATCH));
  }

  return {
    async load(members, drafts) {
      const posts = drafts.map((draft) => ({ ...draft, updatedAt: draft.createdAt }));
      const follows = members.flatMap(({ id, follows }) => follows.map((authorId) => ({ memberId: id, authorId })));
      const favorites = members.flatMap(({ id, favorites }) => favorites.map((postId) => ({ memberId: id, postId })));
      await client.query(SCHEMA);
      await insertAll(member, members);
      await insertAll(post, posts);
      await insertAll(follow, follows);
      await insertAll(favorite, favorites);
      await client.query("INSERT INTO tagging SELECT unnest(tags), created_at, id FROM post");
      await client.query("VACUUM ANALYZE");
      await client.query("CHECKPOINT");
    },
    page: (request) => page.execute({ ...request }),
    publish: (draft) => publish.execute({ ...draft }),
    count: () => db.$count(post),
    close: () => client.end(),
  };
}
