import { Contender, using } from "../support/contender.js";
import { figure, MIB, scratchFolder } from "../support/measure.js";
import { type Report, SIZE } from "../support/report.js";
import { ONCE, race } from "../support/rounds.js";
import { OZONE } from "../support/settings.js";

const OBJECTS = 1_000_000;
const CACHE_SIZE = 256 * MIB;
const CACHE = "the size of its cache";

export async function memory(report: Report): Promise<void> {
  const setup = { folder: scratchFolder(), objects: OBJECTS, cacheSize: CACHE_SIZE };
  await using([new Contender(OZONE, "memory", new URL("worker.js", import.meta.url), setup)], async (ozone) => {
    await race(ozone, ONCE, "fill");
    const results = new Map(await race(ozone, ONCE, "peakMemory")).set(CACHE, [CACHE_SIZE]);
    report.compare(`filling ${figure(OBJECTS)} small objects: peak memory`, SIZE, results, { [CACHE]: 2 });
  });
}
