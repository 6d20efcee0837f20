import { OzoneError } from "../../errors.js";
import { requireRoom } from "../../heap.js";
import { WeakValues } from "../../weak-values.js";
import {
  Codecs,
  type DecodeContext,
  defineOwn,
  type EncodeContext,
  type InstanceType,
  Reference,
  URL_CODEC,
} from "../codec/index.js";
import { type ClassValue, OzoneObject } from "../engine/index.js";
import { blankError, type Connection, type Directory, fieldsOfError, fillError } from "../protocol/index.js";
import { createProxy, OzoneProxy, type ProxyClass, type ProxyTarget, targetOf } from "./proxy.js";
import { codecNameOf, FamilyChoice, valueClassNameOf } from "./proxy-families.js";

const MANY_PROXIES = 2 ** 14;
/** For each proxy, the room that the tables which hold it take when they double. */
const TABLE_BYTES = 96;

/** Turns a client's proxies and value classes into what one connection sends, and back. */
export class ClientCoding implements EncodeContext, DecodeContext {
  readonly families: FamilyChoice = new FamilyChoice(() => this.connection.directory.fingerprint);

  /** For errors, which must arrive even if they carry a value of a class that the client lacks. */
  readonly lenient: DecodeContext = {
    reference: (id, classId) => this.reference(id, classId),
    createInstance: (layout) =>
      this.createError(layout) ?? Object.create(this.valueClass(layout).type?.prototype ?? Object.prototype),
    fillInstance: this.fillInstance,
    reviverOf: (layout) => {
      if (!this.connection.directory.values.get(layout)?.codec) return undefined;
      return { revive: (data) => this.decodedOrPlain(layout, data) };
    },
  };

  /** How many proxies the reply that is being decoded has made. */
  newProxies = 0;

  private chosenCodecs: { directory: Directory; version: number; codecs: Codecs } | undefined = undefined;
  /** One proxy for each object, for as long as anybody holds it. */
  private readonly proxies = new WeakValues<OzoneProxy>();

  constructor(
    private readonly connection: Connection,
    private readonly caller: ProxyTarget["caller"],
  ) {
    connection.heldIds = () => this.proxies.keys();
  }

  identify(value: object): Reference | InstanceType | string | undefined {
    const target = targetOf(value);
    if (target?.caller === this.caller) return new Reference(target.id, target.classId);
    if (target !== undefined) {
      return "is a proxy from another database or connection. Get one from this one, with createObject or objectForIdentity.";
    }
    if (value instanceof OzoneObject) {
      return "was made outside the database, with `new` or Object.create. Make it with db.createObject, and pass the proxy.";
    }
    if (value instanceof OzoneProxy)
      return "is a view of a collection, which cannot be sent. Collect its items in an array, with `for await`.";
    const name = valueClassNameOf(value);
    return name === undefined ? (this.codecs.of(value) ?? lackOfCodec(value)) : this.instanceType(name);
  }

  reference(id: number, classId: number): OzoneProxy {
    const known = this.proxies.get(id);
    if (known !== undefined) return known;
    if (++this.newProxies % MANY_PROXIES === 0) requireRoom(growthOfTables(this.proxies.size));
    const proxy = createProxy(this.families.proxyClass(this.lineage(classId)), { id, classId, caller: this.caller });
    this.proxies.set(id, proxy);
    return proxy;
  }

  /** A proxy may have been made before the client knew its class. */
  narrow(proxy: OzoneProxy, expected: ProxyClass): void {
    if (Object.prototype.isPrototypeOf.call(expected.prototype, proxy)) return;
    const { classId } = targetOf(proxy) as ProxyTarget;
    Object.setPrototypeOf(proxy, this.families.proxyClass(this.lineage(classId), expected).prototype);
  }

  lineage(classId: number): readonly string[] {
    return this.connection.directory.classes.get(classId) ?? [];
  }

  reviverOf(layout: number): ReturnType<NonNullable<DecodeContext["reviverOf"]>> {
    const entry = this.connection.directory.values.get(layout);
    if (!entry?.codec) return undefined;
    const type = this.codecs.at(layout);
    if (type !== undefined) return { revive: (data) => type.decode(data) };
    throw new OzoneError(
      "OZONE_SCHEMA",
      `The call took effect, but its result holds a value of the codec ${entry.name}, which this client's proxies.ts ` +
        "lacks. Generate the client and the server from the same classes.",
    );
  }

  createInstance(layout: number): object {
    const error = this.createError(layout);
    if (error !== undefined) return error;
    const { name, type } = this.valueClass(layout);
    if (type !== undefined) return Object.create(type.prototype);
    throw new OzoneError(
      "OZONE_SCHEMA",
      `The call took effect, but its result holds a value of class ${name}, which this client's proxies.ts lacks. ` +
        "Name the class in a public signature, and run `ozone opp` again.",
    );
  }

  fillInstance(instance: object, _layout: number, keys: readonly string[], values: readonly unknown[]): void {
    if (instance instanceof Error) fillError(instance, values, (revived) => defineAll(instance, keys, revived));
    else defineAll(instance, keys, values);
  }

  /** An error always arrives, with the nearest class that the client has. */
  private createError(layout: number): Error | undefined {
    const types = this.connection.directory.values
      .get(layout)
      ?.errorLineage?.map((name) => this.families.valueClass(name));
    return types && blankError((types.find((type) => type?.prototype instanceof Error) ?? Error).prototype);
  }

  /** Those that both the database and the client have. */
  private get codecs(): Codecs {
    const [{ directory }, { version }] = [this.connection, this.families];
    if (this.chosenCodecs?.directory !== directory || this.chosenCodecs.version !== version) {
      const known = [...directory.values].flatMap(([layout, entry]) => {
        const codec = entry.codec && this.families.codec(entry.name);
        return codec ? [[layout, codec] as const] : [];
      });
      this.chosenCodecs = { directory, version, codecs: new Codecs(known) };
    }
    return this.chosenCodecs.codecs;
  }

  private decodedOrPlain(layout: number, data: unknown): unknown {
    try {
      return this.codecs.at(layout)?.decode(data) ?? data;
    } catch {
      return data;
    }
  }

  private valueClass(layout: number): { name: string; type: ClassValue | undefined } {
    const name = this.connection.directory.values.get(layout)?.name ?? "?";
    return { name, type: this.families.valueClass(name) };
  }

  private instanceType(name: string): InstanceType | string {
    for (const [layout, { name: candidate, transient }] of this.connection.directory.values) {
      if (candidate !== name) continue;
      const stored = (instance: object): object =>
        Object.fromEntries(Object.entries(instance).filter(([key]) => !transient.includes(key)));
      return {
        layout,
        fieldsOf(value) {
          const instance =
            value instanceof Error ? fieldsOfError(value, (inner) => valueClassNameOf(inner) !== undefined) : value;
          return transient.length === 0 ? instance : stored(instance);
        },
      };
    }
    return `is a ${name}, a value class that the database lacks. Generate the client and the server from the same classes.`;
  }
}

function lackOfCodec(value: object): string | undefined {
  const name = codecNameOf(value);
  if (name === URL_CODEC.name) return "is a URL, which this server's release of Ozone cannot store. Upgrade it.";
  const advice = "Generate the client and the server from the same classes, and upgrade the server if it is older.";
  return name && `is a value of the codec ${name}, which the database lacks. ${advice}`;
}

function defineAll(instance: object, keys: readonly string[], values: readonly unknown[]): void {
  for (let index = 0; index < keys.length; index++) defineOwn(instance, keys[index] as string, values[index]);
}

/** Until the next look at the heap. */
function growthOfTables(size: number): number {
  return Math.clz32(size + MANY_PROXIES) < Math.clz32(size) ? TABLE_BYTES * size : 0;
}
