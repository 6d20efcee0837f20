import { sql } from "drizzle-orm";
import { drizzle } from "drizzle-orm/better-sqlite3";
import { integer, sqliteTable, text } from "drizzle-orm/sqlite-core";
import { inGroups, openSqlite } from "../support/sqlite.js";
import { LIMIT, POST_VALUES, pageClauses } from "./drizzle.js";
import { SCHEMA, storeOn } from "./sqlite.js";
import type { BlogSetup, BlogStore, Draft } from "./workload.js";

const string = () => text().notNull();
const time = () => integer({ mode: "timestamp_ms" }).notNull();

const member = sqliteTable("member", {
  id: integer().primaryKey(),
  username: string(),
  bio: string(),
  image: string(),
});
const post = sqliteTable("post", {
  id: integer().primaryKey(),
  slug: string(),
  title: string(),
  description: string(),
  body: string(),
  createdAt: time(),
  updatedAt: time(),
  tags: text({ mode: "json" }).$type<string[]>().notNull(),
  authorId: integer(),
});
const tagging = sqliteTable("tagging", { tag: string(), createdAt: time(), postId: integer() });
const follow = sqliteTable("follow", { memberId: integer(), authorId: integer() });
const favorite = sqliteTable("favorite", { memberId: integer(), postId: integer() });

/** The tables, and the work that is not measured, are those of the plain SQLite peer. */
export function open({ location, grouped }: BlogSetup): BlogStore {
  const client = openSqlite(location, SCHEMA);
  const db = drizzle({ client, casing: "snake_case" });
  const { fields, toPost, toAuthor, filter, order } = pageClauses({ member, post, tagging, follow, favorite });
  const posts = db.select(fields).from(tagging).innerJoin(post, toPost).innerJoin(member, toAuthor);
  const page = posts.where(filter).orderBy(order).limit(LIMIT).prepare();
  const addPost = db.insert(post).values(POST_VALUES).prepare();
  const addTagging = db
    .insert(tagging)
    .values({ tag: sql.placeholder("tag"), createdAt: sql.placeholder("createdAt"), postId: sql.placeholder("postId") })
    .prepare();

  const publish = (draft: Draft): void =>
    db.transaction(() => {
      const postId = addPost.run({ ...draft }).lastInsertRowid;
      for (const tag of draft.tags) addTagging.run({ tag, createdAt: draft.createdAt, postId });
    });

  return {
    ...storeOn(client),
    page: ({ tag, before, viewerId }) => page.all({ tag, before: before.getTime(), viewerId }),
    publish: grouped ? inGroups(client, publish) : publish,
  };
}
