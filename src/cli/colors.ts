import { Chalk, type ChalkInstance, supportsColor, supportsColorStderr } from "chalk";

function palette(support: typeof supportsColor): ChalkInstance {
  return new Chalk({ level: process.env.NO_COLOR || !support ? 0 : support.level });
}

export const stdoutColor: ChalkInstance = palette(supportsColor);
export const stderrColor: ChalkInstance = palette(supportsColorStderr);
