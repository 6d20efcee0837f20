import { connectionNaming, jsonText, toJson } from "../../dump/values/index.js";
import { OzoneError, UserError } from "../../errors.js";
import { CLASSLESS, CLASSLESS_ENCODING } from "../../runtime/catalog/index.js";
import { decode, Encoder, identityOf, idOf, type Reference } from "../../runtime/codec/index.js";
import {
  type Connection,
  type Directory,
  Operation,
  type Reply,
  revive,
  type Thrown,
} from "../../runtime/protocol/index.js";

const NAMES_SHOWN = 10;

/** A client with no classes: objects are `Reference`s, and values of value classes `StoredInstance`s. */
export class Caller {
  readonly directory: Directory;

  constructor(private readonly connection: Connection) {
    this.directory = connection.directory;
  }

  call(target: Reference, method: string, args: unknown[]): Promise<unknown> {
    return this.request(Operation.call, args, target.id, method);
  }

  objectWithId(id: number): Promise<Reference | undefined> {
    return this.request(Operation.objectForIdentity, [identityOf(id)]);
  }

  /** A name wins over an identity that is spelled the same. */
  async find(key: string): Promise<Reference> {
    const id = idOf(key);
    const named = await this.request<Reference | undefined>(Operation.objectForName, [key]);
    const found = named ?? (id === undefined ? undefined : await this.objectWithId(id));
    if (found !== undefined) return found;

    const names = await this.request<string[]>(Operation.objectNames, []);
    const shown = names.slice(0, NAMES_SHOWN).map((name) => jsonText(name));
    const advice =
      names.length === 0
        ? "The database has no names yet: a program creates its first object with db.root(name, XProxy)."
        : `Its names ${names.length > NAMES_SHOWN ? "include" : "are"} ${shown.join(", ")}.`;
    throw new OzoneError("OZONE_NOT_FOUND", `No object has the name or identity ${jsonText(key)}. ${advice}`);
  }

  private async request<T>(operation: number, args: unknown[], target = 0, member = ""): Promise<T> {
    const payload = new Encoder(CLASSLESS_ENCODING).encode(args, "arguments", 1).toBuffer();
    const reply = await new Promise<Reply>((resolve) => {
      this.connection.send({ operation, transaction: 0, target, member, payload }, resolve);
    });
    const value = decode(reply.payload, CLASSLESS);
    if (!reply.failed) return value as T;
    const thrown = revive(value as Thrown);
    throw thrown instanceof OzoneError ? thrown : new UserError(this.describe(thrown));
  }

  private describe(thrown: unknown): string[] {
    const asJson = (value: unknown): string => jsonText(toJson(value, connectionNaming(this.directory)));
    if (!(thrown instanceof Error)) return [`The method threw ${asJson(thrown)}`];
    const { name, message, cause, ...properties } = thrown;
    const lines = [`${name}: ${message}`];
    for (const [key, value] of Object.entries(properties)) lines.push(`  ${key}: ${asJson(value)}`);
    if (cause === undefined) return lines;
    const [first, ...rest] = cause instanceof Error ? this.describe(cause) : [asJson(cause)];
    return [...lines, `caused by ${first}`, ...rest];
  }
}
