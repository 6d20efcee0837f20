import { onTestFinished } from "vitest";
import { classes } from "../../fixtures/runtime/src/ozone-generated/classes.js";
import { subjectAt } from "../../src/admin/index.js";
import { locationOf } from "../../src/cli/location.js";
import { openDatabase } from "../../src/index.js";
import { Inspector } from "../../src/inspector/index.js";
import { serveInspector } from "../../src/inspector/web/index.js";
import { scratch } from "../support/cli.js";
import { fillSample } from "./sample.js";

/** A closed database for a whole file of tests, which calls `cleanUp` at its end. */
export async function sampleDirectory() {
  const directory = scratch();
  const db = await openDatabase(`ozonedb:local:${directory}`, { classes, clusterSize: 64 * 1024, leakWeight: 0.9 });
  const { garbage } = await fillSample(db);
  await db.close();
  return { directory, garbage: garbage.identity() };
}

export function inspectorOf(db) {
  const inspector = new Inspector(subjectAt(locationOf(db)));
  onTestFinished(() => inspector.close());
  return inspector;
}

export async function serve(db) {
  const inspector = inspectorOf(db);
  const web = await serveInspector(inspector);
  onTestFinished(() => web.stop());
  return { ...web, inspector };
}
