import type { Reference } from "./reference.js";
import { Shape, type TemplateMatcher } from "./shapes.js";
import type { Template } from "./template.js";

/** Makes copies of templates and checks them. A copy is unchanged only if it has the very containers that it was made with. */
export abstract class Copier implements TemplateMatcher {
  /** Every container that it has made, each before those in it. */
  readonly made: object[] = [];
  at = 0;

  private nextMade = 0;

  /** The object for the reference at that place. */
  protected abstract follow(template: Template, index: number, reference: Reference): object;
  /** The object that `follow` gave, for what it left at that place. */
  protected abstract followed(reference: Reference): object | undefined;

  copy(template: Template): unknown {
    this.at = 0;
    return this.next(template);
  }

  /** @param madeAt The length of `made` before the copy was made. */
  isUnchanged(template: Template, copy: unknown, madeAt: number): boolean {
    this.at = 0;
    this.nextMade = madeAt;
    return this.nextMatches(template, copy);
  }

  next(template: Template): unknown {
    const member = template[this.at++];
    if (typeof member !== "object" || member === null) return member;
    if (!(member instanceof Shape)) return this.follow(template, this.at - 1, member as Reference);
    const place = this.made.push(member) - 1;
    const copy = member.copy(template, this);
    this.made[place] = copy;
    return copy;
  }

  nextMatches(template: Template, value: unknown): boolean {
    const member = template[this.at++];
    if (typeof member !== "object" || member === null)
      return member === value ? member !== 0 || Object.is(member, value) : Number.isNaN(member) && Number.isNaN(value);
    if (typeof value !== "object" || value === null) return false;
    if (!(member instanceof Shape)) return value === this.followed(member as Reference);
    return this.made[this.nextMade++] === value && member.matches(template, value, this);
  }
}
