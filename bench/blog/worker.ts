import { createHash } from "node:crypto";
import { seconds } from "../support/measure.js";
import { offer, readSetup } from "../support/offer.js";
import {
  type BlogSetup,
  type BlogStore,
  type Draft,
  makeDrafts,
  makeMembers,
  makeRequests,
  PAGE_SIZE,
  type PageRequest,
  POSTS,
  type PostView,
  TAGS,
  timeOf,
} from "./workload.js";

export interface Load {
  readonly pages: number;
  readonly publications: number;
  readonly callers: number;
}

/** Keeping every page would time the garbage collector. */
const KEEP_EVERY = 49;

const setup = readSetup<BlogSetup>();
const { open } = await import(`./${setup.module}.js`);
let store: BlogStore = await open(setup);

/** Cheap, since it runs while the clock does. */
function checksum(page: PostView[]): number {
  if (page.length !== PAGE_SIZE) throw new Error(`A page has ${page.length} posts.`);
  let sum = 0;
  for (const { body, createdAt, favorited, author } of page) {
    sum += body.length + (createdAt.getTime() % 1000) + Number(favorited) + Number(author.following);
  }
  return sum;
}

function digest(pages: PostView[][]): string {
  return createHash("sha1").update(JSON.stringify(pages)).digest("hex");
}

/** Reads back what was published last. */
async function audit(): Promise<unknown> {
  const count = await store.count();
  const pages = TAGS.map((tag, viewerId) => store.page({ tag, before: timeOf(count + 1), viewerId }));
  return [count, digest(await Promise.all(pages))];
}

/** The publications are spread evenly among the pages. */
function makeCalls(published: number, { pages, publications }: Load): (PageRequest | Draft)[] {
  const requests = makeRequests(published, pages);
  if (publications === 0) return requests;
  const each = pages / publications;
  return makeDrafts(published, publications).flatMap((draft, index) => [
    ...requests.slice(index * each, (index + 1) * each),
    draft,
  ]);
}

offer({
  async load() {
    await store.load(makeMembers(), makeDrafts(0, POSTS));
    return { value: 0, answer: await audit() };
  },
  async reconnect(_round: number, connections: number) {
    await store.close();
    store = await open({ ...setup, connections });
    return { value: 0 };
  },
  async close() {
    await store.close();
    return { value: 0 };
  },
  /** Calls a second, with each caller making the next call when its last has settled. */
  async call(_round: number, load: Load) {
    const calls = makeCalls(await store.count(), load);
    const waiting = calls.entries();
    const kept: PostView[][] = [];
    let sum = 0;
    async function caller(): Promise<void> {
      for (const [index, call] of waiting) {
        if ("slug" in call) {
          await store.publish(call);
          continue;
        }
        const page = await store.page(call);
        sum += checksum(page);
        if (index % KEEP_EVERY === 0) kept[index / KEEP_EVERY] = page;
      }
    }
    const time = await seconds(() => Promise.all(Array.from({ length: load.callers }, caller)));
    return { value: calls.length / time, answer: [sum, digest(kept), load.publications > 0 && (await audit())] };
  },
});
