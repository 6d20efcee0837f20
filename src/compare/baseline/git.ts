import { spawnSync } from "node:child_process";
import { hasCode, UserError } from "../../errors.js";

/** Git is not there, or would not answer. The message gives the cause alone. */
export class GitFailure extends UserError {}

/** Reads the repository that holds a folder. No shell is involved, and only `resolve` is given text from outside. */
export class Git {
  constructor(private readonly folder: string) {}

  /** The id of what a ref names, or `undefined` if it names nothing, or a range. */
  resolve(ref: string): string | undefined {
    // No ref starts with "-", and git would take it for an option.
    if (ref.startsWith("-")) return undefined;
    const id = this.run(["rev-parse", "--verify", "--quiet", ref], { mayMiss: true }).toString().trim();
    return /^[\da-f]{40,64}$/.test(id) ? id : undefined;
  }

  isShallow(): boolean {
    return this.run(["rev-parse", "--is-shallow-repository"]).toString().trim() === "true";
  }

  typeOf(id: string): string {
    return this.run(["cat-file", "-t", id]).toString().trim();
  }

  /** The regular files that a commit has below the folder or, with `whole`, all those of a tree. */
  files(id: string, whole: boolean): { path: string; blob: string }[] {
    const listing = this.run(["ls-tree", "-r", "-z", ...(whole ? ["--full-tree"] : []), id]).toString();
    return listing.split("\0").flatMap((entry) => {
      const [, blob, path] = /^100\d+ blob (\w+)\t(.*)$/s.exec(entry) ?? [];
      return blob && path ? [{ path, blob }] : [];
    });
  }

  /** The contents of blobs, in order. */
  read(blobs: readonly string[]): Buffer[] {
    const output = this.run(["cat-file", "--batch"], { input: blobs.map((blob) => `${blob}\n`).join("") });
    let offset = 0;
    return blobs.map((blob) => {
      const start = output.indexOf("\n", offset) + 1;
      const [, size] = / blob (\d+)\n$/.exec(output.toString("latin1", offset, start)) ?? [];
      if (size === undefined) throw new GitFailure(`the repository lacks the object ${blob}. Fetch it again`);
      offset = start + Number(size) + 1;
      return output.subarray(start, offset - 1);
    });
  }

  private run(args: readonly string[], { input = "", mayMiss = false } = {}): Buffer {
    const env: NodeJS.ProcessEnv = { ...process.env, LC_ALL: "C" };
    // In a hook git sets GIT_DIR alone, with which it would take any subfolder for the top of the work tree.
    if (env.GIT_WORK_TREE === undefined) delete env.GIT_DIR;
    const { status, stdout, stderr, error } = spawnSync("git", args, {
      cwd: this.folder,
      env,
      input,
      maxBuffer: Infinity,
    });
    if (hasCode(error, "ENOENT")) throw new GitFailure("git is not installed, or not on the PATH. Install it");
    if (status === 0 || (mayMiss && status === 1)) return stdout;
    const complaint = stderr?.toString().trim() || error?.message;
    if (complaint?.includes("not a git repository")) {
      throw new GitFailure(`${this.folder} is not in a git repository. Run this in a clone`);
    }
    throw new GitFailure(`git says: ${complaint?.replace(/\s*\n\s*/g, " ").replace(/\.$/, "")}. Correct that`);
  }
}
