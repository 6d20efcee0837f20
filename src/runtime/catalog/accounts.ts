import type { Snapshot } from "../store/index.js";
import { ACCOUNTS_ID, systemValue } from "./system-records.js";

/** In rising order: each may do what those before it may. */
const ROLES = ["read", "write", "admin"] as const;
export type Role = (typeof ROLES)[number];

/** What checks a password, and cannot stand in for it. */
export interface Verifier {
  readonly salt: Buffer;
  /** scrypt's N. */
  readonly cost: number;
  readonly storedKey: Buffer;
}

export interface Account extends Verifier {
  readonly role: Role;
}

/** The users of a database, by name. */
export function readAccounts(source: Pick<Snapshot, "load">): Map<string, Account> {
  const record = source.load(ACCOUNTS_ID);
  return record === undefined ? new Map() : (systemValue(record) as Map<string, Account>);
}

export function isUserName(name: unknown): name is string {
  return typeof name === "string" && /^[\p{L}\p{N}_.@-]{1,64}$/u.test(name);
}

export function isAccount(value: unknown): value is Account {
  const { role, salt, cost, storedKey } = (value ?? {}) as Partial<Account>;
  const isKey = Buffer.isBuffer(storedKey) && storedKey.length === 32;
  return ROLES.includes(role as Role) && Buffer.isBuffer(salt) && Number.isSafeInteger(cost) && isKey;
}
