/** The inspector's two tasks, which run beside the data: one question, and the pass over everything. */

import { OzoneError } from "../../errors.js";
import type { Task } from "../../runtime/protocol/index.js";
import type { StorageFigures } from "../../runtime/store/index.js";
import { type Source, withSnapshot } from "../../stored/source.js";
import type { Cluster, Link, Matches } from "../views.js";
import { classSummaries, classView } from "./classes.js";
import { type Address, neighboursOf } from "./neighbours.js";
import { objectView } from "./object.js";
import { Reader } from "./reader.js";
import { type ScanBatch, type ScanEnd, scan } from "./scan.js";

const ANSWERS = {
  object: objectView,
  neighbours: neighboursOf,
  links: (reader: Reader, addresses: readonly Address[]): Link[] => addresses.map((each) => reader.link(each)),
  class: (reader: Reader, which: number | string) => classView(reader.data.catalog, which),
  clusters: (_reader: Reader, _nothing: undefined, figures: () => StorageFigures | undefined): readonly Cluster[] =>
    figures()?.clusters ?? [],

  matches(reader: Reader, text: string): Matches {
    const found = [reader.withIdentity(text), reader.withName(text)];
    return {
      objects: [...new Set(found.flatMap((each) => (each ? [reader.linkTo(each)] : [])))],
      classes: classSummaries(reader.data.catalog).filter(
        ({ name, kind }) => kind !== "part" && name.toLowerCase().includes(text.toLowerCase()),
      ),
    };
  },
};

export type Topic = keyof typeof ANSWERS;
export type Question<Name extends Topic> = Parameters<(typeof ANSWERS)[Name]>[1];
export type Answer<Name extends Topic> = Awaited<ReturnType<(typeof ANSWERS)[Name]>>;

export function inspect(source: Source, { topic, question }: { topic: Topic; question: unknown }): Task<never> {
  if (!Object.hasOwn(ANSWERS, topic))
    throw new OzoneError("OZONE_BAD_ARGUMENT", "The server cannot answer that. Use the same version of Ozone on both.");
  return withSnapshot(source, async function* (snapshot) {
    const reader = new Reader(snapshot);
    const figures = (): StorageFigures | undefined => source.running?.store.figures() ?? snapshot.figures?.();
    const answer = await ANSWERS[topic](reader, question as never, figures);
    await reader.completeLinks();
    return answer;
  });
}

export function inspectAll(source: Source): Task<ScanBatch, ScanEnd> {
  return withSnapshot(source, scan);
}
