import { closedError, hasCode, messageOf, OzoneError } from "../../errors.js";
import { decode, Encoder, type Payload, withLeading } from "../codec/index.js";
import {
  type Connection,
  NO_ARGUMENTS,
  Operation,
  packagingOf,
  type Reply,
  type Request,
  revive,
  type Thrown,
} from "../protocol/index.js";
import { ClientCoding } from "./client-coding.js";
import type { Database, TransactionOptions } from "./database.js";
import { Outbox } from "./outbox.js";
import { type Finish, type OzoneProxy, type ProxyClass, type ProxyTarget, type Sequel, targetOf } from "./proxy.js";
import { TransactionRunner } from "./transaction-runner.js";

/** A `Database` over any connection. */
export class Client implements Database {
  private readonly outbox: Outbox;
  private readonly coding: ClientCoding;
  private readonly transactions: TransactionRunner;
  private closing: Promise<void> | undefined;

  constructor(connection: Connection) {
    this.outbox = new Outbox(connection);
    this.coding = new ClientCoding(connection, this);
    this.transactions = new TransactionRunner(this.outbox);
  }

  root<A extends unknown[], P extends OzoneProxy>(name: string, type: new (...args: A) => P, ...args: A): Promise<P> {
    return this.typed(Operation.root, type, [name, ...args.map(drained)]) as Promise<P>;
  }

  createObject<A extends unknown[], P extends OzoneProxy>(type: new (...args: A) => P, ...args: A): Promise<P> {
    return this.typed(Operation.createObject, type, args.map(drained)) as Promise<P>;
  }

  objectForName<P extends OzoneProxy>(name: string, type?: ProxyClass<P>): Promise<P | undefined> {
    return this.lookUp(Operation.objectForName, name, type);
  }

  objectForIdentity<P extends OzoneProxy>(identity: string, type?: ProxyClass<P>): Promise<P | undefined> {
    return this.lookUp(Operation.objectForIdentity, identity, type);
  }

  nameObject(proxy: OzoneProxy, name: string | null): Promise<void> {
    return this.about(Operation.nameObject, proxy, [name]);
  }

  objectNames(): Promise<string[]> {
    return this.request(Operation.objectNames, undefined, "", []);
  }

  snapshot<P extends OzoneProxy>(proxy: P): Promise<P["$fields"]> {
    return this.about(Operation.snapshot, proxy, []);
  }

  copyObject<P extends OzoneProxy>(proxy: P): Promise<P> {
    return this.about(Operation.copyObject, proxy, []);
  }

  deleteObject(proxy: OzoneProxy): Promise<void> {
    return this.about(Operation.deleteObject, proxy, []);
  }

  transaction<T>(callback: () => T | PromiseLike<T>, options?: TransactionOptions): Promise<T> {
    return this.transactions.run(callback, options?.timeout);
  }

  close(): Promise<void> {
    this.transactions.close(closedError("database"));
    this.closing ??= this.outbox.close();
    return this.closing;
  }

  call(target: ProxyTarget, method: string, args: unknown[], finish?: Finish, sequel?: Sequel): Promise<unknown> {
    return this.request(Operation.call, target, method, args, finish, sequel);
  }

  private lookUp<P extends OzoneProxy>(operation: number, key: string, type?: ProxyClass<P>): Promise<P | undefined> {
    return type === undefined ? this.request(operation, undefined, "", [key]) : this.typed(operation, type, [key]);
  }

  private typed<P extends OzoneProxy>(operation: number, type: ProxyClass<P>, args: unknown[]): Promise<P | undefined> {
    try {
      return this.request(operation, undefined, this.coding.families.use(type), args, (proxy) => {
        if (proxy !== undefined) this.coding.narrow(proxy as P, type);
        return proxy;
      });
    } catch (error) {
      return Promise.reject(error);
    }
  }

  private about<T>(operation: number, proxy: OzoneProxy, args: unknown[]): Promise<T> {
    const target = targetOf(proxy);
    if (target?.caller === this) return this.request(operation, target, "", args);
    const message =
      "That is not a proxy from this database handle. Get one with root, createObject or objectForIdentity.";
    return Promise.reject(new OzoneError("OZONE_BAD_ARGUMENT", message));
  }

  /** Encodes and sends before it returns, so calls keep their order and later changes to arguments do not show. */
  private request<T>(
    operation: number,
    target: ProxyTarget | undefined,
    member: string,
    args: unknown[],
    finish?: Finish,
    sequel?: Sequel,
  ): Promise<T> {
    const attempt = this.transactions.current();
    const promise: Promise<T> = new Promise<T>((resolve, reject) => {
      if (this.closing) throw closedError("database");
      attempt?.requireOpen();
      const payload = this.encodeArguments(operation, target, member, args);
      const request = { operation, transaction: attempt?.id ?? 0, target: target?.id ?? 0, member, payload };
      const onReply = (reply: Reply): void => {
        try {
          const result = this.resultOf(reply);
          resolve((finish ? finish(result, (restore) => attempt?.onUndo(restore)) : result) as T);
        } catch (error) {
          reject(error);
          if (!reply.aborted || attempt === undefined) return;
          attempt.aborted ??= { error };
          // `transaction` deals with this failure, so a call that nobody awaits must not end the process with it.
          void Promise.resolve().then(() => promise.catch(() => undefined));
        }
      };
      if (sequel === undefined) this.outbox.send(request, onReply);
      else {
        const write = (): Request => ({ ...request, payload: withLeading(sequel.leading(), payload) });
        this.outbox.sendInTurn(sequel.turn, request.transaction, write, onReply);
      }
    });
    return promise;
  }

  private encodeArguments(
    operation: number,
    target: ProxyTarget | undefined,
    member: string,
    args: unknown[],
  ): Payload {
    if (args.length === 0) return NO_ARGUMENTS;

    const name = (step: string): string => this.argumentName(operation, target, member, Number(step.slice(1, -1)));
    return new Encoder(this.coding).listPayload(args, "The list of arguments", 1 + packagingOf(member), name);
  }

  private resultOf(reply: Reply): unknown {
    this.coding.newProxies = 0;
    if (!reply.failed) return this.decodeResult(reply.payload);
    const error = revive(decode(reply.payload, this.coding.lenient) as Thrown);
    if ((hasCode(error, "OZONE_SCHEMA") || hasCode(error, "OZONE_BAD_ARGUMENT")) && this.coding.families.mismatched) {
      (error as Error).message +=
        " This client was generated from other classes than the database runs: run `ozone opp`, and give both the result.";
    }
    throw error;
  }

  private decodeResult(payload: Payload): unknown {
    try {
      return decode(payload, this.coding, "The call took effect, but its result");
    } catch (error) {
      if (!hasCode(error, "OZONE_LIMIT")) throw error;
      const message = `The call took effect, but this client has no room for its result. ${messageOf(error)}`;
      throw new OzoneError("OZONE_LIMIT", message);
    }
  }

  private argumentName(operation: number, target: ProxyTarget | undefined, member: string, index: number): string {
    if (operation === Operation.call)
      return `${this.coding.lineage(target?.classId ?? 0)[0]}.${member}: arguments[${index}]`;
    if (operation === Operation.createObject) return `new ${member}: arguments[${index}]`;
    return operation === Operation.root && index > 0 ? `new ${member}: arguments[${index - 1}]` : "The name";
  }
}

/** A constructor may take any iterable, but an iterator cannot be sent. */
function drained(argument: unknown): unknown {
  const isIterator =
    Symbol.iterator in Object(argument) && typeof (argument as Partial<Iterator<unknown>>).next === "function";
  return isIterator ? [...(argument as Iterable<unknown>)] : argument;
}
