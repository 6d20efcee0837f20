// Ozone beside its peers: runs the parts that are named, and prints one table.
import { embeddedTransfers } from "./bank/embedded.js";
import { remoteCalls } from "./bank/remote.js";
import { embeddedBlog, remoteBlog } from "./blog/index.js";
import { compaction } from "./compaction/index.js";
import { memory } from "./memory/index.js";
import { oo1 } from "./oo1/index.js";
import { oo7 } from "./oo7/index.js";
import { seconds } from "./support/measure.js";
import { Report } from "./support/report.js";
import { opp } from "./tools/opp.js";
import { startup } from "./tools/startup.js";

const PARTS: Record<string, (report: Report) => Promise<void>> = {
  oo1: (report) => oo1(report, "oo1"),
  "oo1-large": (report) => oo1(report, "oo1-large"),
  oo7,
  transfers: embeddedTransfers,
  remote: remoteCalls,
  blog: embeddedBlog,
  "blog-remote": remoteBlog,
  memory,
  compaction,
  opp,
  startup,
};

// Exiting, unlike dying, removes the scratch folders.
process.on("SIGINT", () => process.exit(130));

const report = new Report();
for (const name of process.argv.slice(2)) {
  const time = await seconds(() => PARTS[name]?.(report));
  console.error(`${name} took ${Math.round(time)} s.`);
}
report.print();
