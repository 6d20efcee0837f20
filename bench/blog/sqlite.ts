import type Sqlite from "better-sqlite3";
import { inGroups, openSqlite } from "../support/sqlite.js";
import { type BlogSetup, type BlogStore, type Draft, type Member, PAGE_SIZE } from "./workload.js";

/** The indexes are those that Ozone's classes keep. A post holds its tags too, which saves a page 20 subqueries. */
export const SCHEMA = `
  CREATE TABLE IF NOT EXISTS member (id INTEGER PRIMARY KEY, username TEXT, bio TEXT, image TEXT);
  CREATE TABLE IF NOT EXISTS post (
    id INTEGER PRIMARY KEY, slug TEXT UNIQUE, title TEXT, description TEXT, body TEXT,
    created_at INTEGER, updated_at INTEGER, tags TEXT, author_id INTEGER REFERENCES member
  );
  CREATE INDEX IF NOT EXISTS post_by_time ON post (created_at);
  CREATE INDEX IF NOT EXISTS post_by_author ON post (author_id, created_at);
  CREATE TABLE IF NOT EXISTS tagging (
    tag TEXT, created_at INTEGER, post_id INTEGER, PRIMARY KEY (tag, created_at, post_id)
  ) WITHOUT ROWID;
  CREATE TABLE IF NOT EXISTS follow (
    member_id INTEGER, author_id INTEGER, PRIMARY KEY (member_id, author_id)
  ) WITHOUT ROWID;
  CREATE TABLE IF NOT EXISTS favorite (
    member_id INTEGER, post_id INTEGER, PRIMARY KEY (member_id, post_id)
  ) WITHOUT ROWID`;

const PAGE = `
  SELECT slug, title, description, body, post.created_at, updated_at, tags,
    EXISTS (SELECT 1 FROM favorite WHERE member_id = ? AND favorite.post_id = post.id),
    username, bio, image,
    EXISTS (SELECT 1 FROM follow WHERE member_id = ? AND follow.author_id = post.author_id)
  FROM tagging JOIN post ON post.id = tagging.post_id JOIN member ON member.id = post.author_id
  WHERE tag = ? AND tagging.created_at < ?
  ORDER BY tagging.created_at DESC, tagging.post_id DESC LIMIT ${PAGE_SIZE}`;

type Row = [string, string, string, string, number, number, string, number, string, string, string, number];

export function storeOn(db: Sqlite.Database, grouped = false): BlogStore {
  const addMember = db.prepare("INSERT INTO member VALUES (?, ?, ?, ?)");
  const addFollow = db.prepare("INSERT INTO follow VALUES (?, ?)");
  const addFavorite = db.prepare("INSERT INTO favorite VALUES (?, ?)");
  const addPost = db.prepare("INSERT INTO post VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?)");
  const addTagging = db.prepare("INSERT INTO tagging VALUES (?, ?, ?)");
  const page = db.prepare<[number, number, string, number], Row>(PAGE).raw();
  const count = db.prepare<[], number>("SELECT count(*) FROM post").pluck();

  function insert({ slug, title, description, body, createdAt, tags, authorId }: Draft): void {
    const time = createdAt.getTime();
    const { lastInsertRowid } = addPost.run(slug, title, description, body, time, time, JSON.stringify(tags), authorId);
    for (const tag of tags) addTagging.run(tag, time, lastInsertRowid);
  }
  const publish = db.transaction(insert);

  return {
    load: db.transaction((members: Member[], drafts: Draft[]) => {
      for (const { id, username, bio, image, follows, favorites } of members) {
        addMember.run(id, username, bio, image);
        for (const author of follows) addFollow.run(id, author);
        for (const post of favorites) addFavorite.run(id, post);
      }
      for (const draft of drafts) insert(draft);
    }),
    page: ({ tag, before, viewerId }) =>
      page.all(viewerId, viewerId, tag, before.getTime()).map((row) => ({
        slug: row[0],
        title: row[1],
        description: row[2],
        body: row[3],
        createdAt: new Date(row[4]),
        updatedAt: new Date(row[5]),
        tags: JSON.parse(row[6]),
        favorited: row[7] === 1,
        author: { username: row[8], bio: row[9], image: row[10], following: row[11] === 1 },
      })),
    publish: grouped ? inGroups(db, publish) : publish,
    count: () => count.get() as number,
    close: () => db.close(),
  };
}

export function open({ location, grouped }: BlogSetup): BlogStore {
  return storeOn(openSqlite(location, SCHEMA), grouped);
}
