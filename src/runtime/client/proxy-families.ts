import { OzoneError } from "../../errors.js";
import { type Codec, URL_CODEC } from "../codec/index.js";
import { type ClassValue, OzoneObject } from "../engine/index.js";
import { OzoneProxy, type ProxyClass } from "./proxy.js";

/** What one generated `proxies.ts` defines, by stored name. A `classes.ts` has one too, of only its errors. */
export interface ProxyFamily {
  /** Absent for Ozone's own proxies, which suit every database. */
  readonly fingerprint?: string;
  readonly proxies: Readonly<Record<string, ProxyClass>>;
  readonly values: Readonly<Record<string, ClassValue>>;
  readonly codecs?: Readonly<Record<string, Codec>>;
}

const loaded: ProxyFamily[] = [];
const members = new WeakMap<object, { readonly name: string; readonly family: ProxyFamily }>();

export function registerFamily(family: ProxyFamily): void {
  loaded.unshift(family);
  for (const [name, type] of [...Object.entries(family.proxies), ...Object.entries(family.values)]) {
    members.set(type.prototype, { name, family });
  }
}

/** The stored name of the value class of which this is a direct instance. */
export function valueClassNameOf(instance: object): string | undefined {
  return instance instanceof OzoneProxy ? undefined : members.get(Object.getPrototypeOf(instance))?.name;
}

/** The name of a codec that any loaded family has for the value. */
export function codecNameOf(value: object): string | undefined {
  const all = [URL_CODEC, ...loaded.flatMap(({ codecs = {} }) => Object.values(codecs))];
  return all.find((codec) => Object.prototype.isPrototypeOf.call(codec.class.prototype, value))?.name;
}

/**
 * Chooses the client's class for a stored name. One process may load the proxies of several programs, which may use
 * the same names, so a connection prefers those that it has been given and those generated with the database's classes.
 */
export class FamilyChoice {
  private readonly used: ProxyFamily[] = [];
  /** Those that proxies were made from: a client that looks an object up without a class passes none. */
  private readonly chosen = new Set<ProxyFamily>();

  constructor(private readonly databaseFingerprint: () => string) {}

  /** Whether the client was generated from other classes than the database runs. */
  get mismatched(): boolean {
    return [...this.used, ...this.chosen].some(
      ({ fingerprint }) => fingerprint !== undefined && fingerprint !== this.databaseFingerprint(),
    );
  }

  /** The stored name of a proxy class that the user passed. */
  use(type: ProxyClass): string {
    const member = type?.prototype instanceof OzoneProxy ? members.get(type.prototype) : undefined;
    if (member === undefined) {
      const name = type?.prototype instanceof OzoneObject ? `${type.prototype.constructor.name}Proxy` : "a proxy class";
      throw new OzoneError("OZONE_BAD_ARGUMENT", `Pass ${name} from the generated proxies.ts as the class.`);
    }
    if (!this.used.includes(member.family)) this.used.unshift(member.family);
    return member.name;
  }

  /** @param lineage The names of a class and its ancestors, nearest first. */
  proxyClass(lineage: readonly string[], expected?: ProxyClass): ProxyClass {
    const expectedFamily = expected && members.get(expected.prototype)?.family;
    const families = expectedFamily?.fingerprint ? [expectedFamily, ...this.candidates()] : this.candidates();
    for (const name of lineage) {
      const family = families.find(({ proxies }) => Object.hasOwn(proxies, name));
      if (family === undefined) continue;
      this.chosen.add(family);
      return family.proxies[name] as ProxyClass;
    }
    return OzoneProxy;
  }

  valueClass(name: string): ClassValue | undefined {
    return this.candidates().find(({ values }) => Object.hasOwn(values, name))?.values[name];
  }

  codec(name: string): Codec | undefined {
    if (name === URL_CODEC.name) return URL_CODEC;
    return this.candidates().find(({ codecs }) => codecs && Object.hasOwn(codecs, name))?.codecs?.[name];
  }

  /** It grows whenever a choice may have changed. */
  get version(): number {
    return loaded.length + this.used.length;
  }

  private candidates(): ProxyFamily[] {
    const suitable = loaded.filter(
      ({ fingerprint }) => fingerprint === undefined || fingerprint === this.databaseFingerprint(),
    );
    const families = [...this.used, ...suitable];
    const hasProxies = ({ fingerprint, proxies }: ProxyFamily): boolean =>
      fingerprint !== undefined && Object.keys(proxies).length > 0;
    return families.some(hasProxies) ? families : loaded;
  }
}
