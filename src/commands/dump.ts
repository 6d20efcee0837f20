import { runTask } from "../admin/index.js";
import { type ConnectFlags, targetOf } from "../cli/location.js";
import { writeOutput } from "../cli/output.js";
import type { DumpFormat } from "../dump/index.js";
import { AS_IN_JSON, AS_IN_XML } from "../text/visible.js";

export async function run(
  db: string,
  { format, output, ...flags }: ConnectFlags & { format: DumpFormat; output?: string },
): Promise<number> {
  const target = targetOf(db, flags);
  await writeOutput(runTask(target, "dump", { format }), output, target, format === "xml" ? AS_IN_XML : AS_IN_JSON);
  return 0;
}
