import { openDatabase } from "ozone-db";
import { classes } from "../classes/ozone-generated/classes.js";
import { BlogProxy } from "../classes/ozone-generated/proxies.js";
import { type BlogSetup, type BlogStore, type Draft, PAGE_SIZE } from "./workload.js";

const BATCH = 1000;

export async function open({ location }: BlogSetup): Promise<BlogStore> {
  const remote = location.startsWith("ozonedb:remote:");
  const db = await (remote ? openDatabase(location) : openDatabase(`ozonedb:local:${location}`, { classes }));
  const blog = await db.root("blog", BlogProxy);
  return {
    async load(members, drafts) {
      const slugOf = (number: number): string => (drafts[number - 1] as Draft).slug;
      await Promise.all(members.map(({ id, username, bio, image }) => blog.register({ id, username, bio, image })));
      for (let first = 0; first < drafts.length; first += BATCH)
        await blog.publishAll(drafts.slice(first, first + BATCH));
      await Promise.all(members.map(({ id, follows }) => blog.follow(id, follows)));
      await Promise.all(members.map(({ id, favorites }) => blog.favor(id, favorites.map(slugOf))));
    },
    page: ({ tag, before, viewerId }) => blog.page(tag, before, viewerId, PAGE_SIZE),
    publish: (draft) => blog.publish(draft),
    count: () => blog.count(),
    close: () => db.close(),
  };
}
