import { realpathSync } from "node:fs";
import { join } from "node:path";
import { isSearchedDescriptor } from "../../descriptor/validate/index.js";
import { UserError } from "../../errors.js";
import type { DescriptorFile } from "../release.js";
import { Git, GitFailure } from "./git.js";

export function isRef(ref: string, [folder = "."]: readonly string[]): boolean {
  try {
    return new Git(folder).resolve(ref) !== undefined;
  } catch (error) {
    if (error instanceof GitFailure) return false;
    throw error;
  }
}

/** The descriptors that the folders held at a commit or, for `ref:path`, those that this path held. */
export function descriptorsAtRef(ref: string, folders: readonly string[]): DescriptorFile[] {
  const found = new Map<string, DescriptorFile>();
  try {
    for (const folder of folders) for (const [identity, file] of descriptorsOf(ref, folder)) found.set(identity, file);
  } catch (error) {
    if (!(error instanceof GitFailure)) throw error;
    const message = `${ref} is not a folder, and cannot be read as a git ref: ${error.message}, or give --against a folder of earlier descriptors.`;
    throw new UserError(message, { cause: error });
  }
  if (found.size > 0) return [...found.values()];
  throw new UserError(
    `${ref} has no descriptors in ${folders.join(" or ")}. If ozone-generated/ is not committed, commit it; until then, ` +
      `run "ozone opp" in a checkout of ${ref} and give --against that folder. If they have moved, use --against <ref>:<old folder>.`,
  );
}

/** Each with a key that is the same however overlapping folders lead to it. */
function descriptorsOf(ref: string, folder: string): [identity: string, file: DescriptorFile][] {
  const git = new Git(folder);
  const id = git.resolve(ref);
  if (id === undefined) throw unknownRef(ref, git);
  const type = git.typeOf(id);
  if (type === "blob")
    throw new UserError(`${ref} is a file. Give --against a commit, or a folder as in <ref>:<folder>.`);
  const [, commit = ref, oldFolder] = (type === "tree" && /^(.+?):(.*)$/s.exec(ref)) || [];
  const entries = git.files(id, oldFolder !== undefined).filter(({ path }) => isSearchedDescriptor(path));
  const contents = git.read(entries.map(({ blob }) => blob));
  const top = oldFolder ?? realpathSync(folder);
  return entries.map(({ path }, index) => [
    join(top, path),
    { file: join(oldFolder ?? folder, path), ref: commit, bytes: contents[index] as Buffer },
  ]);
}

function unknownRef(ref: string, git: Git): UserError {
  if (ref === "HEAD")
    return new UserError("This branch has no commit yet. Commit ozone-generated/ to compare with it.");
  const advice = git.isShallow()
    ? 'This clone is shallow, so it may lack it. Fetch it, or all history: "git fetch --unshallow", or "fetch-depth: 0" for actions/checkout.'
    : git.resolve(`origin/${ref}`) === undefined
      ? 'Check its spelling, or run "git fetch".'
      : `Use origin/${ref}.`;
  return new UserError(`${ref} is neither a folder nor a git ref in this repository. ${advice}`);
}
