import { DESCRIPTOR_DTD, DESCRIPTOR_DTD_FILE, DESCRIPTOR_SUFFIX } from "../../descriptor/dtd.js";
import { descriptorXml } from "../../descriptor/write.js";
import type { Origin } from "../../stale/origin.js";
import type { Model } from "../classes/index.js";
import type { Context } from "../context.js";
import type { Description } from "../describe.js";
import { DESCRIPTOR_FOLDER } from "../output.js";
import { classesFile } from "./classes-file.js";
import { fingerprintOf } from "./fingerprint.js";
import { proxiesFile } from "./proxies-file.js";

/** The text of every generated file, by its path below the output folder. */
export function emitFiles(
  context: Context,
  model: Model,
  description: Description,
  origin: Origin,
): Map<string, string> {
  const fingerprint = fingerprintOf(description, model.clientValues);
  return new Map([
    ["proxies.ts", proxiesFile(context, model, fingerprint)],
    ["classes.ts", classesFile(context, description, fingerprint, origin)],
    [`${DESCRIPTOR_FOLDER}/${DESCRIPTOR_DTD_FILE}`, DESCRIPTOR_DTD],
    ...description.classes.map(({ descriptor }): [string, string] => [
      `${DESCRIPTOR_FOLDER}/${descriptor.name}${DESCRIPTOR_SUFFIX}`,
      descriptorXml(descriptor),
    ]),
  ]);
}
