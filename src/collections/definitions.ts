import { anySchema, arraySchema, nonPrimitiveSchema, numberSchema, stringSchema } from "../descriptor/schema.js";
import { signatureReader } from "../descriptor/signatures.js";
import type { ClassDefinition, FieldDefinition } from "../runtime/engine/index.js";
import { OzoneBlob } from "./blob.js";
import { OzoneList } from "./list.js";
import { InnerNode, splitOvergrown } from "./tree/index.js";
import { OzoneTreeMap } from "./tree-map.js";
import { OzoneTreeSet } from "./tree-set.js";

/** What `opp` generates for a user's classes, written by hand for Ozone's own. */

const NODE_FIELDS: FieldDefinition[] = ["$keys", "$values", "$counts"].map((name) => ({
  name,
  scope: "private",
  schema: arraySchema(anySchema()),
  entries: true,
}));

const TREE = { fields: NODE_FIELDS, rebalance: splitOvergrown as NonNullable<ClassDefinition["rebalance"]> };

/** The parameters that are checked before the call. The collections check keys and indexes themselves. */
const { methods, parameters } = signatureReader({
  steps: arraySchema(arraySchema(anySchema())),
  window: arraySchema(nonPrimitiveSchema()),
  member: stringSchema(),
  args: arraySchema(anySchema()),
  request: nonPrimitiveSchema(),
});

const SORTED_METHODS = [
  ...methods("READ", "size", "has(key)", "$page(steps, request)"),
  ...methods("WRITE", "delete(key)", "clear()", "$callView(steps, member, args)"),
];

const BULK_METHODS = [
  ...methods("READ", "containsAll(values)", "toArray()"),
  ...methods("WRITE", "addAll(values)", "removeAll(values)", "retainAll(values)"),
];

export const COLLECTION_CLASSES: readonly ClassDefinition[] = [
  { name: "$Node", class: InnerNode, part: true, fields: NODE_FIELDS, constructors: [], methods: [] },
  {
    name: "OzoneTreeMap",
    class: OzoneTreeMap,
    ...TREE,
    constructors: [parameters("entries?")],
    methods: [
      ...SORTED_METHODS,
      ...methods("READ", "get(key)", "firstKey()", "lastKey()", "toMap()"),
      ...methods("WRITE", "set(key, value)"),
    ],
  },
  {
    name: "OzoneTreeSet",
    class: OzoneTreeSet,
    ...TREE,
    constructors: [parameters("values?")],
    methods: [
      ...SORTED_METHODS,
      ...BULK_METHODS,
      ...methods("READ", "first()", "last()"),
      ...methods("WRITE", "add(value)"),
    ],
  },
  {
    name: "OzoneList",
    class: OzoneList,
    ...TREE,
    constructors: [parameters("values?")],
    methods: [
      ...BULK_METHODS,
      ...methods("READ", "length", "at(index)", "slice(start?, end?)", "$page(window, request)"),
      ...methods("READ", "indexOf(value, from?)", "lastIndexOf(value, from?)", "includes(value, from?)"),
      ...methods("WRITE", "push(...values)", "unshift(...values)", "insert(index, ...values)", "set(index, value)"),
      ...methods(
        "WRITE",
        "pop()",
        "shift()",
        "removeAt(index)",
        "clear()",
        "$callWindow(window, iterator, member, args)",
      ),
    ],
  },
  {
    name: "OzoneBlob",
    class: OzoneBlob,
    fields: [...NODE_FIELDS, { name: "$size", scope: "private", schema: numberSchema() }],
    constructors: [parameters("content?")],
    methods: [
      ...methods("READ", "size", "read(offset?, length?)"),
      ...methods("WRITE", "write(offset, bytes)", "append(bytes)", "truncate(size?)"),
    ],
  },
];
