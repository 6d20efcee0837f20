import { OzoneObject, OzoneTreeMap } from "ozone-db";

/** OO1: parts, each connected to three others. */

export interface PartInput {
  id: number;
  type: string;
  x: number;
  y: number;
  build: number;
  connections: { to: number; type: string; length: number }[];
}

export class Part extends OzoneObject {
  connections: { to: Part; type: string; length: number }[] = [];

  constructor(
    readonly id: number,
    public type: string,
    public x: number,
    public y: number,
    public build: number,
  ) {
    super();
  }

  checksum(): number {
    return this.x + this.y + this.type.charCodeAt(this.type.length - 1);
  }

  traverse(hops: number): number {
    let sum = this.checksum();
    if (hops > 0) for (const { to } of this.connections) sum += to.traverse(hops - 1);
    return sum;
  }
}

export class Catalogue extends OzoneObject {
  private parts = new OzoneTreeMap<number, Part>();

  insert(inputs: PartInput[]): number {
    for (const { id, type, x, y, build } of inputs) this.parts.set(id, new Part(id, type, x, y, build));
    this.connect(inputs);
    return inputs.length;
  }

  connect(inputs: PartInput[]): void {
    for (const { id, connections } of inputs) {
      this.part(id).connections = connections.map(({ to, type, length }) => ({ to: this.part(to), type, length }));
    }
  }

  lookUp(ids: number[]): number {
    return ids.reduce((sum, id) => sum + this.part(id).checksum(), 0);
  }

  traverse(id: number, hops: number): number {
    return this.part(id).traverse(hops);
  }

  /** @readonly */
  traverseReadOnly(id: number, hops: number): number {
    return this.part(id).traverse(hops);
  }

  private part(id: number): Part {
    const part = this.parts.get(id);
    if (part === undefined) throw new RangeError(`There is no part ${id}.`);
    return part;
  }
}
