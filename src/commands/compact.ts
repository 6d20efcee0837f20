import { runTask } from "../admin/index.js";
import { type ConnectFlags, targetOf } from "../cli/location.js";
import { say } from "../cli/print.js";
import { resultOf } from "../cli/progress.js";
import { counted } from "../text/numbers.js";

export async function run(db: string, flags: ConnectFlags): Promise<number> {
  const { clusters, bytesBefore, bytesAfter, heldClusters } = await resultOf(
    runTask(targetOf(db, flags), "compact", undefined),
  );
  const [before, after] = [counted(bytesBefore, "byte"), counted(bytesAfter, "byte")];
  if (clusters === 0) say(`There is nothing to compact. The clusters take ${after}.`);
  else say(`Compacted ${counted(clusters, "cluster")}. The clusters took ${before}, and now take ${after}.`);
  if (heldClusters > 0) {
    say(`A dump or another reader still holds ${counted(heldClusters, "old cluster")}, to be removed after it.`);
  }
  return 0;
}
