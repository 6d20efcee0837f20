import { builtinTagOf } from "./builtin-kinds.js";
import { RECENT_SHAPES } from "./limits.js";
import type { Numbering } from "./numbering.js";
import { Packed } from "./packed.js";
import { Reference } from "./reference.js";
import {
  ARRAY,
  DATE,
  hasOnlyElements,
  hasOnlyTime,
  hasSymbols,
  recurringShapeOf,
  type Shape,
  sameKeys,
  type TemplateWriter,
} from "./shapes.js";

import { Tag } from "./tags.js";
import { MAX_TEMPLATE_DEPTH, MAX_TEMPLATE_LENGTH, type Template } from "./template.js";

const LARGE_BIGINT = 2n ** 128n;

/** Makes a template of a live value. It gives up on anything unusual, and leaves that to the encoder, errors and all. */
export class TemplateMaker implements TemplateWriter {
  private readonly template: Template = [];
  private readonly shapes: Shape[] = [];
  private length = 0;

  constructor(
    private readonly context: { identify(value: object): unknown; isRegular?(container: object): boolean },
    private readonly seen: Numbering,
  ) {}

  pack(value: unknown, isOwnList = false): Packed | undefined {
    const before = this.seen.objects.length;
    if (isOwnList ? this.addElements(value as unknown[], 1) : this.add(value, 0))
      return new Packed(undefined, this.template, this.length);
    this.seen.forgetFrom(before);
    return undefined;
  }

  add(value: unknown, depth: number): boolean {
    if (typeof value === "string") return this.push(value, value.length + 2);
    if (typeof value === "number") return this.push(value, (value | 0) === value ? 3 : 9);
    if (typeof value === "object" && value !== null) return this.addObject(value, depth + 1);
    if (typeof value === "bigint") return value < LARGE_BIGINT && value > -LARGE_BIGINT && this.push(value, 10);
    return typeof value !== "function" && typeof value !== "symbol" && this.push(value, 1);
  }

  private push(member: unknown, length: number): boolean {
    this.template.push(member);
    this.length += length;
    return this.length <= MAX_TEMPLATE_LENGTH;
  }

  private addObject(value: object, depth: number): boolean {
    const tag = builtinTagOf(value);
    if (tag === undefined) {
      const reference = this.context.identify(value);
      return reference instanceof Reference && this.push(reference, 6);
    }
    if (depth > MAX_TEMPLATE_DEPTH || this.seen.meet(value, 0) >= 0) return false;
    if (tag === Tag.object) return this.addProperties(value, depth);
    const isRegular = this.context.isRegular?.(value) === true;
    if (tag === Tag.array)
      return this.addElements(value as unknown[], depth) && (isRegular || hasOnlyElements(value as unknown[]));
    return (
      tag === Tag.date &&
      (isRegular || hasOnlyTime(value as Date)) &&
      this.push(DATE, 1) &&
      this.push((value as Date).getTime(), 8)
    );
  }

  private addProperties(object: object, depth: number): boolean {
    const keys = Object.keys(object);
    if (Object.getOwnPropertyNames(object).length !== keys.length || hasSymbols(object)) return false;
    const shape = this.shapeOf(keys);
    return shape !== undefined && this.push(shape, 2) && shape.addMembers(object, this, depth);
  }

  private shapeOf(keys: readonly string[]): Shape | undefined {
    const { shapes } = this;
    for (let index = shapes.length - 1; index >= 0; index--) {
      if (sameKeys((shapes[index] as Shape).keys, keys)) return shapes[index];
    }
    const shape = shapes.length < RECENT_SHAPES ? recurringShapeOf(keys) : undefined;
    if (shape === undefined) return undefined;
    shapes.push(shape);
    this.length += shape.encodedKeys.length;
    return shape;
  }

  private addElements(array: unknown[], depth: number): boolean {
    const { length } = array;
    if (length > MAX_TEMPLATE_LENGTH || !this.push(ARRAY, 1) || !this.push(length, 2)) return false;
    for (let index = 0; index < length; index++) {
      const element = array[index];
      if ((element === undefined && !(index in array)) || !this.add(element, depth)) return false;
    }
    return true;
  }
}
