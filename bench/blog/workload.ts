import type { Draft, PostView, UserInput } from "../classes/blog.js";
import { randomNumbers } from "../support/measure.js";

export type { Draft, PostView };

export const POSTS = 20_000;
export const PAGE_SIZE = 20;
export const TAGS: readonly string[] = Array.from({ length: 50 }, (_, number) => `topic-${number}`);
const USERS = 1000;
const FOLLOWED = 30;
const FAVORITES = 50;

export interface Member extends UserInput {
  readonly follows: number[];
  /** The numbers of posts, from 1. */
  readonly favorites: number[];
}

export interface PageRequest {
  readonly tag: string;
  readonly before: Date;
  readonly viewerId: number;
}

/** `page` and `publish` are one transaction each, and settle when it is on disk. */
export interface BlogStore {
  load(members: Member[], drafts: Draft[]): unknown;
  page(request: PageRequest): PostView[] | Promise<PostView[]>;
  publish(draft: Draft): unknown;
  count(): number | Promise<number>;
  close(): unknown;
}

export interface BlogSetup {
  /** The system's module in this folder. */
  readonly module: string;
  /** A folder or a URL. */
  readonly location: string;
  /** Whether SQLite's calls of one turn of the event loop share a commit. */
  readonly grouped?: boolean;
  /** The size of the pool for PostgreSQL. */
  readonly connections?: number;
}

type Random = (limit: number) => number;

const letters = randomNumbers(0);
const WORDS = Array.from({ length: 2000 }, () =>
  String.fromCharCode(...Array.from({ length: 2 + letters(7) }, () => 97 + letters(26))),
);

function words(random: Random, count: number): string[] {
  return Array.from({ length: count }, () => WORDS[random(WORDS.length)] as string);
}

function distinct<Value>(count: number, draw: () => Value): Value[] {
  const values = new Set<Value>();
  while (values.size < count) values.add(draw());
  return [...values];
}

/** The first tags are the most popular. */
function someTag(random: Random): string {
  return TAGS[random(1 + random(TAGS.length))] as string;
}

/** No two posts share a time, so pages do not depend on the order in which concurrent calls commit. */
export function timeOf(number: number): Date {
  return new Date(Date.UTC(2020, 0) + number * 3_600_123);
}

export function makeMembers(): Member[] {
  const random = randomNumbers(1);
  return Array.from({ length: USERS }, (_, id) => ({
    id,
    username: `writer${id}`,
    bio: words(random, 8).join(" "),
    image: `https://example.com/avatars/${id}.png`,
    follows: distinct(FOLLOWED, () => random(USERS)),
    favorites: distinct(FAVORITES, () => 1 + random(POSTS)),
  }));
}

/** The posts that follow the first `published`, each with about 600 bytes of text. */
export function makeDrafts(published: number, count: number): Draft[] {
  const random = randomNumbers(published + 2);
  return Array.from({ length: count }, (_, index) => {
    const number = published + index + 1;
    const title = words(random, 5);
    return {
      slug: [...title, number].join("-"),
      title: title.join(" "),
      description: words(random, 12).join(" "),
      body: words(random, 50 + random(50)).join(" "),
      createdAt: timeOf(number),
      tags: distinct(3, () => someTag(random)),
      authorId: random(USERS),
    };
  });
}

/** Half ask for the newest of the posts that are `published`, and half start somewhere in the archive. */
export function makeRequests(published: number, count: number): PageRequest[] {
  const random = randomNumbers(3);
  return Array.from({ length: count }, () => ({
    tag: someTag(random),
    before: timeOf(random(2) === 0 ? published + 1 : POSTS - random(POSTS / 2)),
    viewerId: random(USERS),
  }));
}
