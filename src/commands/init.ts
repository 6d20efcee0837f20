import { stdoutColor } from "../cli/colors.js";
import { describeScaffold, scaffold } from "../init/index.js";
import { allVisible } from "../text/visible.js";

export async function run(directory: string): Promise<number> {
  console.log(describeScaffold(allVisible(scaffold(directory)), stdoutColor));
  return 0;
}
