import { OzoneError } from "../errors.js";
import {
  ACCOUNTS_ID,
  type Account,
  isAccount,
  isUserName,
  type Role,
  readAccounts,
  readCatalog,
} from "../runtime/catalog/index.js";
import type { Task } from "../runtime/protocol/index.js";
import { type Source, withSnapshot } from "../stored/source.js";

export interface UserSummary {
  readonly name: string;
  readonly role: Role;
}

export function listUsers(source: Source): Task<never, UserSummary[]> {
  return withSnapshot(source, async function* (snapshot) {
    yield { label: "Reading", done: 0 };
    // This refuses the records of a newer release.
    readCatalog(snapshot);
    const users = Array.from(readAccounts(snapshot), ([name, { role }]) => ({ name, role }));
    return users.sort((first, second) => (first.name < second.name ? -1 : 1));
  });
}

/** The caller has hashed the password, which never comes here. Gives the number of users. */
export function addUser(
  source: Source,
  { name, account, replace }: { name: string; account: Account; replace: boolean },
): Task<never, number> {
  return change(source, (accounts) => {
    if (!isUserName(name)) {
      throw new OzoneError("OZONE_BAD_ARGUMENT", "A user name has 1 to 64 letters, digits, or the signs _ . @ and -.");
    }
    if (!isAccount(account)) throw new OzoneError("OZONE_BAD_ARGUMENT", "The account is malformed.");
    if (accounts.has(name) && !replace) {
      throw new OzoneError(
        "OZONE_NAME_TAKEN",
        `The user ${name} exists. Add --replace to give them a new password and role.`,
      );
    }
    const { role, salt, cost, storedKey } = account;
    accounts.set(name, { role, salt, cost, storedKey });
  });
}

/** Gives the number of users that are left. */
export function removeUser(source: Source, { name }: { name: string }): Task<never, number> {
  return change(source, (accounts) => {
    if (accounts.delete(name)) return;
    throw new OzoneError("OZONE_NOT_FOUND", `There is no user ${JSON.stringify(name)}. "ozone user list" shows them.`);
  });
}

async function* change(source: Source, edit: (accounts: Map<string, Account>) => void): Task<never, number> {
  const engine = await source.engine();
  yield { label: "Writing", done: 0 };
  let count = 0;
  await engine.editSystemRecord(ACCOUNTS_ID, (records) => {
    const accounts = readAccounts(records);
    edit(accounts);
    count = accounts.size;
    return count === 0 ? undefined : accounts;
  });
  return count;
}
