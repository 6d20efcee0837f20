import { OzoneObject, OzoneTreeMap } from "ozone-db";

export class Loan extends OzoneObject {
  readonly since = new Date(0);

  constructor(
    readonly title: string,
    readonly library: Library,
    readonly previous: Loan | undefined,
  ) {
    super();
  }
}

/** Every loan refers to it, and to the loan before. */
export class Library extends OzoneObject {
  readonly loans = new OzoneTreeMap<number, Loan>();

  lend(count: number): void {
    for (let number = this.loans.size, end = number + count; number < end; number++) {
      this.loans.set(number, new Loan(`Book ${number}`, this, this.loans.get(number - 1)));
    }
  }
}
