import { randomBytes } from "node:crypto";
import { performance, sleep } from "../../clock.js";
import { OzoneError } from "../../errors.js";
import { type Account, type Role, readAccounts } from "../catalog/index.js";
import { decodePlain } from "../codec/index.js";
import {
  type Challenge,
  decoyVerifier,
  type Hello,
  PROTOCOL_VERSION,
  proves,
  type Request,
} from "../protocol/index.js";
import type { Store } from "../store/index.js";
import type { Log } from "./log.js";

/** Who a connection is. Where there are no users, it has no account. */
export interface Login {
  readonly role: Role;
  readonly user?: string;
  readonly account?: Account;
}

const FIRST_DELAY_MS = 500;
const LONGEST_DELAY_MS = 4000;
const FORGET_FAILURES_MS = 60_000;
const MAX_ADDRESSES = 10_000;

/** Decides who may come in, and who may stay. */
export class Doorman {
  private readonly failures = new Map<string, { count: number; last: number }>();

  /** @param isPrivate Only this machine can connect, so a database with no users is open to all. */
  constructor(
    private readonly store: Store,
    private readonly isPrivate: boolean,
    private readonly log: Log,
  ) {}

  /** @param ask Sends a challenge, and gives the client's answer. */
  async admit(greeting: Request, address: string, ask: (challenge: Challenge) => Promise<Request>): Promise<Login> {
    const { version, user } = (decodePlain(greeting.payload) ?? {}) as Partial<Hello>;
    if (version !== PROTOCOL_VERSION) {
      const message = `The server speaks protocol version ${PROTOCOL_VERSION}, and this client does not. Upgrade the older ozone-db.`;
      throw new OzoneError("OZONE_CONNECTION", message);
    }
    const accounts = this.accounts();
    if (accounts.size === 0 && this.isPrivate) {
      if (user === undefined) return { role: "admin" };
      // Whoever logs in believes that the database is protected.
      throw new OzoneError(
        "OZONE_AUTH",
        "This database has no users, so anyone on its machine can use it. " +
          "Leave the user out of the URL, or add one with `ozone user add`.",
      );
    }
    if (typeof user !== "string") {
      throw new OzoneError("OZONE_AUTH", "This database has users. Log in with ozonedb:remote://user:password@host.");
    }
    const account = accounts.get(user);
    const verifier = account ?? decoyVerifier(user, this.store.id);
    const nonce = randomBytes(32);
    const answer = await ask({ salt: verifier.salt, cost: verifier.cost, nonce });
    const { proof } = (decodePlain(answer.payload) ?? {}) as { proof?: unknown };
    const login = proves(proof, verifier, nonce) && account ? { role: account.role, user, account } : undefined;
    if (login !== undefined && this.review()(login)) return login;

    // An unknown name may be a password that was typed in the wrong place.
    this.log(
      "warning",
      "login-failed",
      `A login ${account ? `as ${JSON.stringify(user)}` : "with an unknown name"} from ${address} failed.`,
    );
    await sleep(this.delayFor(address), { ref: false });
    throw new OzoneError("OZONE_AUTH", "The user name or the password is wrong.");
  }

  /** A test of whether a login still holds, with the users as they are now. */
  review(): (login: Login) => boolean {
    const accounts = this.accounts();
    return ({ user, account }) => {
      if (user === undefined) return accounts.size === 0;
      const now = accounts.get(user);
      return now !== undefined && now.role === account?.role && now.storedKey.equals(account.storedKey);
    };
  }

  private accounts(): Map<string, Account> {
    const { sharing } = this.store;
    return readAccounts(sharing ? { load: (id) => sharing.loadLatest(id) } : this.store);
  }

  private delayFor(address: string): number {
    const now = performance.now();
    const earlier = this.failures.get(address);
    const count = earlier !== undefined && now - earlier.last < FORGET_FAILURES_MS ? earlier.count + 1 : 0;
    if (this.failures.size >= MAX_ADDRESSES) this.failures.clear();
    this.failures.set(address, { count, last: now });
    return Math.min(FIRST_DELAY_MS * 2 ** count, LONGEST_DELAY_MS);
  }
}
