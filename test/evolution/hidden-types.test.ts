/** Changes that a field's own schema does not show, from the sources to the database and to `validate --against`. */
import { describe, expect, test } from "vitest";
import { compare } from "../../src/compare/index.js";
import { Release } from "../../src/compare/release.js";
import { readDescriptor } from "../../src/descriptor/read.js";
import { withoutKeyDetail } from "../../src/descriptor/schema-node.js";
import { descriptorXml } from "../../src/descriptor/write.js";
import {
  attemptReconcile,
  emptyCatalog,
  isCatalog,
  refuseReturns,
  returnedProperties,
  storesAlike,
} from "../../src/runtime/catalog/index.js";
import { Workspace } from "../opp/workspace.js";
import { filesOf } from "./models.js";

const HOLDERS = {
  Whole: "extends OzoneObject { private x!: Record<Size, number> }",
  Some: "extends OzoneObject { private x: Partial<Record<Size, number>> = {} }",
  Mapped: "extends OzoneObject { private x: { readonly [K in Size]?: string }[] = [] }",
  // biome-ignore lint/suspicious/noTemplateCurlyInString: it is a type
  Remapped: "extends OzoneObject { private x: Partial<{ [K in Size as `n${K}`]: string }> = {} }",
  Computed: "extends OzoneObject { private x: { [Size.Large]?: number } = {} }",
  Omitted: "extends OzoneObject { private x: Omit<Partial<Record<Size, number>>, Size.Small> = {} }",
  Joined: "extends OzoneObject { private x: Partial<Record<Size, number>> & { note?: string } = {} }",
  Inside: "extends OzoneObject { private x = new OzoneList<Map<string, Partial<Record<Size, 1>> | null>>() }",
  MapKeys: "extends OzoneObject { private x = new Map<Size, string>() }",
  List: "extends OzoneList<Size> {}",
  Overriding: "extends OzoneTreeSet<Size> { override has(key: unknown) { return super.has(key as Size) } }",
  TreeKeys: "extends OzoneTreeMap<Size, string> {}",
  TreeValues: "extends OzoneTreeMap<string, Size[]> {}",
  Distant: "extends Tallies<Size> {}",
  Boxed: "extends Box<Size> {}",
  TwiceBoxed: "extends Crate<Size> {}",
  Narrowed: "extends Box<unknown> { protected declare item?: Size }",
  Keyed: "extends Counts<Size> {}",
  Valued: "extends Wrapper<Size> {}",
};

const ARGUMENTS = {
  Retyped: ["extends OzoneList<string> {}", "extends OzoneList<number> {}"],
  Tightened: ["extends Box<unknown> {}", "extends Box<string> {}"],
  Widened: ["extends OzoneList<string> {}", "extends OzoneList<string | number> {}"],
  Unused: ["extends Phantom<string> {}", "extends Phantom<number> {}"],
  Converted: ["extends OzoneList<string> {}", "extends OzoneList<number> { static schemaVersion = 2; onUpgrade() {} }"],
};

const inField = (type) => `extends OzoneObject { private x!: ${type} }`;
const RENAMES = {
  Plain: [inField("Address"), "Plain.x"],
  Items: [inField("{ all: Address[] }"), "Items.x.all[]"],
  Tuple: [inField("[number, Address?]"), "Tuple.x[1]"],
  Values: [inField("Map<string, Set<Address>>"), "Values.x[][]"],
  Indexed: [inField("Record<string, Address | null>"), "Indexed.x[]"],
  Union: [inField('{ kind: "a"; to: Address } | { kind: "b"; to: { zip?: string } }'), "Union.x.to"],
  Recursive: [inField("Tree"), "Recursive.x.at"],
  Argument: [inField("OzoneTreeMap<string, Address>"), "Argument.x[]"],
  Extended: ["extends OzoneList<Address> {}", "Extended[]"],
  Inherited: ["extends Box<Address> {}", "Inherited.item"],
  Letter: ["extends Wrapper<string> { to?: Address }", "Letter.to"],
};

function source(size, zip, version) {
  const classes = {
    ...HOLDERS,
    ...Object.fromEntries(Object.entries(ARGUMENTS).map(([name, bodies]) => [name, bodies[version]])),
    ...Object.fromEntries(Object.entries(RENAMES).map(([name, [body]]) => [name, body])),
    Moved: inField(version ? "{ a: { n: 1 }; b: { n: 1; m?: 1 } }" : "{ a: { n: 1; m?: 1 }; b: { n: 1 } }"),
    OnlyLost: inField(version ? '{ k: "a" } | { k: "b"; y?: 1 }' : '{ k: "a"; x?: 1 }'),
    Hooked: `extends OzoneObject { private x!: Address; static schemaVersion = ${version + 1}; onUpgrade() {} }`,
    Shop: "extends OzoneObject { set(all: Partial<Record<Size, number>>) {} get(): Partial<Record<Size, 1>> { return {} } }",
    Shown: "extends OzoneObject { x: Partial<Record<Size, number>> = {} }",
  };
  return `import { OzoneList, OzoneObject, OzoneTreeMap, OzoneTreeSet } from "ozone-db";
    export enum Size { ${size} }
    interface Address { street: string; ${zip}?: string }
    interface Tree { at: Address; children: Tree[] }
    export class Box<T> extends OzoneObject { protected item?: T }
    export class Crate<T> extends Box<{ all: T[] }> {}
    export class Counts<K extends number> extends OzoneObject { private counts: Partial<Record<K, number>> = {} }
    export class Tallies<K extends number> extends OzoneList<Partial<Record<K, number>>> {}
    export class Phantom<T> extends OzoneObject {}
    /** @value */ export class Wrapper<T> { item?: T }
    ${Object.entries(classes)
      .map(([name, body]) => `export class ${name} ${body}`)
      .join("\n")}`;
}

function descriptorsOf(text) {
  const workspace = new Workspace({ "src/model.ts": text });
  return workspace.generate().classes.map((name) => {
    const file = `${name}.ocd.xml`;
    return { file, bytes: Buffer.from(workspace.generated(`descriptors/${file}`)) };
  });
}

/** As the first release wrote them. */
function coarse(files) {
  return files.map(({ file, bytes }) => {
    const text = withoutKeyDetail(readDescriptor(bytes.toString()));
    const descriptor = JSON.parse(text, (key, value) => (key === "exactTypes" ? undefined : value));
    return { file, bytes: Buffer.from(descriptorXml(descriptor)) };
  });
}

const first = descriptorsOf(source("Small, Large", "zip", 0));
const renumbered = descriptorsOf(source("Small, Medium, Large", "zip", 0));
const appended = descriptorsOf(source("Small, Large, Huge", "postcode", 1));

const messages = (findings, kind) => findings.filter((each) => each.kind === kind).map(({ message }) => message);
const outsideConstructors = (findings) => messages(findings, "breaks-clients").filter((text) => !/^new /.test(text));
const subjects = (texts) => [...new Set(texts.map((text) => /\w+/.exec(text)[0]))].sort();

describe("validate --against", () => {
  test("refuses a renumbered enum wherever it is", () => {
    const findings = compare(first, renumbered);
    const breaks = messages(findings, "breaks-data");
    expect(subjects(breaks)).toEqual([...Object.keys(HOLDERS), "Shown"].sort());
    for (const message of breaks) expect(message).toContain("Size.Large went from 1 to 2");
    expect(outsideConstructors(findings)).toEqual([
      expect.stringMatching(/Shop.set took.*Size.Large went/),
      expect.stringMatching(/Shop.get returned.*Size.Large went/),
      expect.stringMatching(/Shown.x was.*Size.Large went/),
    ]);
  });

  test("takes a new member at the end, and refuses only the type arguments that strand values", () => {
    const findings = compare(first, appended);
    // A whole record now needs one more property.
    expect(subjects(messages(findings, "breaks-data"))).toEqual(["Retyped", "Tightened", "Whole"]);
    expect(outsideConstructors(findings)).toEqual([]);
  });

  test("finds nothing between the first release's descriptors and today's", () => {
    expect(compare(coarse(first), first)).toEqual([]);
    expect(compare(first, coarse(first))).toEqual([]);
  });

  test("warns of a property that goes while another comes, and does not call it safe", () => {
    const findings = compare(first, appended);
    const expected = Object.values(RENAMES).map(([, path]) => `${path}.zip went and ${path}.postcode came`);
    const warned = messages(findings, "warning").map((message) => message.split(". ")[0]);
    expect(warned.sort()).toEqual([...expected, "Moved.x.a.m went and Moved.x.b.m came"].sort());
    expect(subjects(messages(findings, "safe")).filter((name) => name in RENAMES)).toEqual([]);
  });
});

describe("a database", () => {
  const open = (catalog, files, isStored = () => true) => {
    const next = structuredClone(catalog);
    const { refusals } = attemptReconcile(next, [...new Release(files).types.values()], isStored);
    return { catalog: next, refused: [...new Set(refusals.map(({ className }) => className))].sort() };
  };

  test("learns the exact types with no new layout, keeps them under old code, and then refuses a change", () => {
    const released = open(emptyCatalog(), coarse(first)).catalog;
    const learned = open(released, first);
    expect(learned.refused).toEqual([]);
    expect(learned.catalog.layouts).toEqual(released.layouts);
    expect(storesAlike(released, learned.catalog) && isCatalog(learned.catalog)).toBe(true);
    refuseReturns(released, learned.catalog);
    const underOldCode = open(learned.catalog, coarse(first));
    expect([underOldCode.refused, underOldCode.catalog.layouts]).toEqual([[], released.layouts]);
    expect(open(underOldCode.catalog, renumbered).refused).toEqual([...Object.keys(HOLDERS), "Shown"].sort());
  });

  test("learns them for earlier layouts too", () => {
    const released = open(emptyCatalog(), coarse(first)).catalog;
    const later = open(released, appended, () => false).catalog;
    const withOldObjects = (layout) => layout <= released.layouts.length;
    for (const layout of later.layouts) layout.unused = false;
    expect(open(open(later, appended).catalog, renumbered, withOldObjects).refused).toContain("Some");
  });

  test("warns of a property that comes back with another type, after its objects were rewritten", () => {
    const object = (properties) => ({ schema: { type: "array", items: { type: "object", properties } } });
    const warningsAt = (...history) => {
      let [catalog, layouts] = [emptyCatalog(), []];
      for (const properties of history) {
        layouts = catalog.classes.map(({ layout }) => layout);
        const files = filesOf({ Person: { fields: { homes: object(properties) } } });
        catalog = open(catalog, files, (layout) => layouts.includes(layout)).catalog;
      }
      return returnedProperties(catalog, layouts);
    };
    const [text, number] = [{ zip: { type: "string" } }, { zip: { type: "number" } }];
    expect(warningsAt(text, {}, number)).toEqual([
      expect.stringContaining("Person.homes[].zip is back: it was string and is now number"),
    ]);
    expect([...warningsAt(text, {}, text), ...warningsAt({}, number), ...warningsAt(text, {}, number, number)]).toEqual(
      [],
    );
  });

  test("lets classes with no objects change freely, and tells a change from a return on PostgreSQL", () => {
    const only = (files) => files.filter(({ file }) => file === "List.ocd.xml");
    const catalogs = [emptyCatalog()];
    for (const files of [first, renumbered, appended]) {
      const { catalog, refused } = open(catalogs.at(-1), only(files), () => false);
      expect(refused).toEqual([]);
      refuseReturns(catalogs.at(-1), catalog);
      catalogs.push(catalog);
    }
    const back = open(catalogs.at(-1), only(first), () => false).catalog;
    expect(() => refuseReturns(catalogs.at(-1), back)).toThrow("List has the fields of an earlier version");
  });
});
