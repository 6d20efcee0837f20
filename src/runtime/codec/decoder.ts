import { keepHiddenClassOf } from "../../hidden-classes.js";
import { ByteReader, malformed } from "./byte-reader.js";
import { readKeys, readString } from "./keys.js";
import { MAX_WRAPPED_DEPTH } from "./limits.js";
import { Packed, type Payload } from "./packed.js";
import { mapStep, propertyStep } from "./paths.js";
import type { Reference } from "./reference.js";
import { Refusal, within } from "./refusal.js";
import { readScalar } from "./scalars.js";
import { recurringShapeOf, Shape, type TemplateReader } from "./shapes.js";
import { HARMLESS_BYTES, requireRoomToDecode } from "./survey.js";
import { BYTE_ARRAY_TYPES, Tag } from "./tags.js";
import type { Template } from "./template.js";

export interface DecodeContext {
  /** What stands for a reference: a database object, a proxy or a plain `Reference`. */
  reference(id: number, classId: number): unknown;
  /** An empty instance of a value class. It is made before its fields are read, since they may lead back to it. */
  createInstance(layout: number): object;
  fillInstance(instance: object, layout: number, keys: readonly string[], values: readonly unknown[]): void;
  /** For a codec's layout, what makes the value from its data, in place of the two above. */
  reviverOf?(layout: number): { revive(data: unknown): unknown } | undefined;
  /** Told roughly how much memory is being taken, which can be a hundred times the size of the bytes. It may throw. */
  allocating?(bytes: number): void;
}

const CONTAINER_BYTES = 200;
const MAX_DENSE_LENGTH = 16;
const MAX_ARRAY_LENGTH = 2 ** 32 - 1;

/** To V8 a copy of these has no holes, unlike `new Array`, and so stays on its fast paths. */
const ZEROS: number[] = [];
while (ZEROS.length < 4096) ZEROS.push(0);

const IGNORING: DecodeContext = { reference() {}, createInstance: () => ({}), fillInstance() {} };

/** What to call a value in an error: its name, or a function that names it from the first step of a path into it. */
export type Root = string | ((firstStep: string) => string);

/** Gives a fresh copy of the encoded value. Bytes that no encoder wrote are `OZONE_CORRUPT`. */
export function decode(bytes: Payload, context: DecodeContext, root?: Root): unknown {
  if (bytes instanceof Packed) return unpack(bytes, context, root);
  if (bytes.length > HARMLESS_BYTES) requireRoomToDecode(bytes);
  return new Decoder(new ByteReader(bytes), context).named(root);
}

export function unpack(packed: Packed, context: DecodeContext, root?: Root): unknown {
  if (packed.template) return new TemplateDecoder(context).next(packed.template);
  if (packed.length > HARMLESS_BYTES) return decode(packed.toBuffer(), context, root);
  return new Decoder(ByteReader.of(packed), context).named(root);
}

/** Makes an ordinary own property, whatever setter the prototype has under that key. */
export function defineOwn(target: object, key: string, value: unknown): void {
  if (key in target)
    Object.defineProperty(target, key, { value, writable: true, enumerable: true, configurable: true });
  else (target as Record<string, unknown>)[key] = value;
}

interface KeyList {
  readonly keys: readonly string[];
  readonly known: Shape | undefined;
}

class TemplateDecoder implements TemplateReader {
  at = 0;

  constructor(private readonly context: DecodeContext) {}

  next(template: Template): unknown {
    const member = template[this.at++];
    if (typeof member !== "object" || member === null) return member;
    if (!(member instanceof Shape))
      return this.context.reference((member as Reference).id, (member as Reference).classId);
    this.context.allocating?.(CONTAINER_BYTES);
    return member.copy(template, this);
  }
}

class Decoder {
  private readonly containers: unknown[] = [];
  private readonly shapes: KeyList[] = [];
  /** How many more elements its bytes could hold. Lengths beyond that get no room in advance. */
  private unclaimed: number;

  constructor(
    private readonly reader: ByteReader,
    private readonly context: DecodeContext,
  ) {
    this.unclaimed = reader.remaining;
  }

  named(root: Root = "A stored value"): unknown {
    try {
      return this.whole(0);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      throw typeof root === "string" ? error.toError(root) : error.toError("", root);
    }
  }

  private whole(depth: number): unknown {
    const value = this.value(depth);
    this.reader.expectEnd();
    return value;
  }

  private value(depth: number, tag: number = this.reader.byte()): unknown {
    const { reader } = this;
    if (tag < Tag.reference || tag >= Tag.smallInteger) return readScalar(reader, tag);
    if (depth > MAX_WRAPPED_DEPTH) throw malformed("it nests too deeply");
    switch (tag) {
      case Tag.reference:
        return this.context.reference(reader.varint(), reader.varint());
      case Tag.array:
        return this.array(depth + 1);
      case Tag.object:
        return this.properties(false, depth + 1);
      case Tag.bareObject:
        return this.properties(true, depth + 1);
      case Tag.instance:
        return this.instance(depth + 1);
      case Tag.map:
        return this.map(depth + 1);
      case Tag.set:
        return this.set(depth + 1);
      case Tag.date:
        return this.remember(new Date(reader.float()));
      case Tag.regExp:
        return this.remember(this.regExp());
      case Tag.bytes:
        return this.remember(this.bytes());
      case Tag.repeat:
        return this.containers[reader.varint()] ?? fail("it repeats a value that has not appeared");
      case Tag.packed:
        return new Decoder(new ByteReader(reader.bytes()), this.context).whole(depth + 1);
      default:
        return readScalar(reader, tag);
    }
  }

  private remember<T extends object>(container: T): T {
    this.context.allocating?.(CONTAINER_BYTES);
    this.containers.push(container);
    return container;
  }

  private array(depth: number): unknown[] {
    const length = this.reader.varint();
    if (length > MAX_ARRAY_LENGTH) throw malformed("an array is too long");
    // An array that grows takes up to three times the room meanwhile, and never less than that of 17 elements.
    const claimed = length <= this.unclaimed ? length : 0;
    this.unclaimed -= claimed;
    const array = this.remember<unknown[]>(claimed <= ZEROS.length ? ZEROS.slice(0, claimed) : new Array(claimed));
    let isDense = true;
    let index = 0;
    try {
      while (index < length) {
        const tag = this.reader.byte();
        if (tag !== Tag.holes) {
          array[index] = this.value(depth, tag);
          index++;
        } else {
          if (isDense) makeSparse(array, index, length);
          index += this.reader.varint();
          isDense = false;
        }
      }
    } catch (error) {
      throw within(error, `[${index}]`);
    }
    if (index > length) throw malformed("an array has more holes than places");
    return array;
  }

  private properties(isBare: boolean, depth: number): object {
    const { keys, known } = this.shape();
    const object: Record<string, unknown> = this.remember(isBare ? Object.create(null) : (known?.blank() ?? {}));
    for (const key of keys) {
      const value = this.property(key, depth);
      if (key === "__proto__") defineOwn(object, key, value);
      else object[key] = value;
    }
    return object;
  }

  private property(key: string, depth: number): unknown {
    try {
      return this.value(depth);
    } catch (error) {
      throw within(error, propertyStep(key));
    }
  }

  /** Its data cannot lead back to it, so its place among the containers can wait. */
  private revived(reviver: { revive(data: unknown): unknown }, depth: number): unknown {
    this.context.allocating?.(CONTAINER_BYTES);
    const place = this.containers.push(undefined) - 1;
    if (this.shape().keys.length !== 1) throw malformed("a codec's value has other fields than its data");
    const value = reviver.revive(this.value(depth));
    this.containers[place] = value;
    return value;
  }

  private instance(depth: number): unknown {
    const layout = this.reader.varint();
    const reviver = this.context.reviverOf?.(layout);
    if (reviver !== undefined) return this.revived(reviver, depth);
    const instance = this.remember(this.context.createInstance(layout));
    const { keys } = this.shape();
    const values: unknown[] = [];
    for (const key of keys) values.push(this.property(key, depth));
    this.context.fillInstance(instance, layout, keys, values);
    return instance;
  }

  private shape(): KeyList {
    const number = this.reader.varint();
    if (number > 0) return this.shapes[number - 1] ?? fail("it names a list of keys that has not appeared");
    const keys = readKeys(this.reader);
    const known = recurringShapeOf(keys);
    // The shape's own keys are those that V8 looks up fastest.
    const list = { keys: known?.keys ?? keys, known };
    this.shapes.push(list);
    return list;
  }

  private map(depth: number): Map<unknown, unknown> {
    const map = this.remember(new Map<unknown, unknown>());
    for (let left = this.reader.count(); left > 0; left--) {
      let key: unknown = map;
      try {
        key = this.value(depth);
        map.set(key, this.value(depth));
      } catch (error) {
        throw within(error, key === map ? `.keys()[${map.size}]` : mapStep(key, map.size));
      }
    }
    return map;
  }

  private set(depth: number): Set<unknown> {
    const set = this.remember(new Set<unknown>());
    try {
      for (let left = this.reader.count(); left > 0; left--) set.add(this.value(depth));
    } catch (error) {
      throw within(error, `.values()[${set.size}]`);
    }
    return set;
  }

  private regExp(): RegExp {
    const [source, flags] = [readString(this.reader), readString(this.reader)];
    const lastIndex = readScalar(this.reader, this.reader.byte());
    try {
      return Object.assign(new RegExp(source, flags), { lastIndex });
    } catch {
      throw malformed("this version of Node does not accept a regular expression in it");
    }
  }

  private bytes(): ArrayBufferView {
    const type = BYTE_ARRAY_TYPES[this.reader.byte()] ?? fail("a typed array is of an unknown kind");
    // Memory of its own: a pooled Buffer would show other data through `.buffer`.
    const { buffer } = new Uint8Array(this.reader.bytes());
    if (type === Buffer) return Buffer.from(buffer);
    const View = type as Uint8ArrayConstructor;
    if (buffer.byteLength % View.BYTES_PER_ELEMENT !== 0) throw malformed("a typed array ends within an element");
    return new View(buffer);
  }
}

function fail(reason: string): never {
  throw malformed(reason);
}

/** An element this far out makes V8 keep only the elements that exist. Otherwise it allocates room for every hole. */
function makeSparse(array: unknown[], filled: number, length: number): void {
  array.length = filled;
  if (length > MAX_DENSE_LENGTH) array[MAX_ARRAY_LENGTH - 1] = undefined;
  array.length = length;
  if (length === MAX_ARRAY_LENGTH) Reflect.deleteProperty(array, length - 1);
}

keepHiddenClassOf([new Decoder(ByteReader.of({ data: "" }), IGNORING), new TemplateDecoder(IGNORING)]);
