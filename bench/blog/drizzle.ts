// What the page's query is made of, for Drizzle on either database.
import { and, type Column, desc, eq, lt, type SQL, sql } from "drizzle-orm";
import { PAGE_SIZE } from "./workload.js";

type Columns<Name extends string> = Record<Name, Column>;

interface Tables {
  member: Columns<"id" | "username" | "bio" | "image">;
  post: Columns<"id" | "slug" | "title" | "description" | "body" | "createdAt" | "updatedAt" | "tags" | "authorId">;
  tagging: Columns<"tag" | "createdAt" | "postId">;
  follow: Columns<"memberId" | "authorId">;
  favorite: Columns<"memberId" | "postId">;
}

/** Drizzle would send a number as a parameter, which hides it from the plan that a prepared statement keeps. */
export const LIMIT = sql.raw(String(PAGE_SIZE)) as unknown as number;

export function pageClauses<Given extends Tables>(tables: Given) {
  const { follow, favorite, tagging } = tables;
  const post: Given["post"] = tables.post;
  const member: Given["member"] = tables.member;
  const viewerHas = (table: Columns<"memberId">, match: SQL): SQL<boolean> =>
    sql`exists (select 1 from ${table} where ${eq(table.memberId, sql.placeholder("viewerId"))} and ${match})`.mapWith(
      Boolean,
    );
  return {
    fields: {
      ...pick(post, "slug", "title", "description", "body", "createdAt", "updatedAt", "tags"),
      favorited: viewerHas(favorite, eq(favorite.postId, post.id)),
      author: {
        ...pick(member, "username", "bio", "image"),
        following: viewerHas(follow, eq(follow.authorId, post.authorId)),
      },
    },
    toPost: eq(post.id, tagging.postId),
    toAuthor: eq(member.id, post.authorId),
    filter: and(eq(tagging.tag, sql.placeholder("tag")), lt(tagging.createdAt, sql.placeholder("before"))),
    order: sql`${desc(tagging.createdAt)}, ${desc(tagging.postId)}`,
  };
}

/** A post's row, with a placeholder for each member of its draft. */
export const POST_VALUES = {
  slug: sql.placeholder("slug"),
  title: sql.placeholder("title"),
  description: sql.placeholder("description"),
  body: sql.placeholder("body"),
  createdAt: sql.placeholder("createdAt"),
  updatedAt: sql.placeholder("createdAt"),
  tags: sql.placeholder("tags"),
  authorId: sql.placeholder("authorId"),
};

function pick<Table, Name extends keyof Table>(table: Table, ...names: Name[]): Pick<Table, Name> {
  return Object.fromEntries(names.map((name) => [name, table[name]])) as Pick<Table, Name>;
}
