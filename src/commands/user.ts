import { runTask } from "../admin/index.js";
import { type ConnectFlags, targetOf } from "../cli/location.js";
import { readPassword } from "../cli/password.js";
import { say } from "../cli/print.js";
import { resultOf } from "../cli/progress.js";
import { table } from "../cli/table.js";
import type { Role } from "../runtime/catalog/index.js";
import { verifierOf } from "../runtime/protocol/index.js";

export async function add(
  db: string,
  name: string,
  flags: ConnectFlags & { role: Role; passwordStdin?: boolean; replace?: boolean },
): Promise<number> {
  const target = targetOf(db, flags);
  const { role, passwordStdin = false, replace = false } = flags;
  const account = { role, ...(await verifierOf(await readPassword(passwordStdin))) };
  const count = await resultOf(runTask(target, "addUser", { name, account, replace }, { create: true }));
  say(`Stored the user ${name}, with the role ${role}.${count === 1 ? " Everyone must log in." : ""}`);
  return 0;
}

export async function remove(db: string, name: string, flags: ConnectFlags): Promise<number> {
  const count = await resultOf(runTask(targetOf(db, flags), "removeUser", { name }));
  say(
    `Removed the user ${name}.${count === 0 ? " With no users, a server is open to all, and only on loopback." : ""}`,
  );
  return 0;
}

export async function list(db: string, flags: ConnectFlags): Promise<number> {
  const users = await resultOf(runTask(targetOf(db, flags), "listUsers", undefined));
  console.log(
    users.length === 0
      ? "There are no users."
      : table(
          ["user", "role"],
          users.map(({ name, role }) => [name, role]),
        ),
  );
  return 0;
}
