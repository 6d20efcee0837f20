import { OzoneObject, OzoneTreeMap } from "ozone-db";

export class Reading extends OzoneObject {
  constructor(
    readonly number: number,
    public sensor: string,
    public value: number,
    public isValid: boolean,
  ) {
    super();
  }
}

export class Station extends OzoneObject {
  private readings = new OzoneTreeMap<number, Reading>();

  record(count: number): void {
    for (let number = this.readings.size, end = number + count; number < end; number++) {
      this.readings.set(number, new Reading(number, `sensor ${number % 5000}`, number / 8, number % 10 !== 0));
    }
  }

  /** @readonly */
  numberAt(key: number): number | undefined {
    return this.readings.get(key)?.number;
  }
}
