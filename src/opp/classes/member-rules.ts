import { ts } from "ts-morph";
import type { Context } from "../context.js";
import { builtInAncestorOf, type StoredClass } from "./catalog.js";
import { DATABASE_ONLY, isExposed } from "./exposure.js";
import { hasModifier, instanceMembersOf, isField, labelOf, type Member, nameOf } from "./members.js";

const RESERVED = new Map([
  ["then", "would make its proxy look like a promise"],
  ["toJSON", "would be called on its proxy by JSON.stringify"],
  ["identity", "would hide the built-in identity()"],
  ["database", "would hide the built-in database()"],
  ["__proto__", "would replace the object's prototype"],
]);

/** Reports members that cannot work in the database, whatever their types. */
export function checkMembers(context: Context, stored: StoredClass): void {
  for (const member of instanceMembersOf(stored.declaration)) {
    const name = nameOf(context.checker, member);
    const label = labelOf(context.checker, stored, member);
    checkStorage(context, stored, member, name, label);
    const reason = name === undefined ? undefined : whyReserved(stored, member, name);
    if (reason) context.diagnostics.report("reservedName", member.name, `${label} ${reason}.`, "Rename it.");
    if (stored.kind === "database" && ts.isMethodDeclaration(member)) checkSynchronous(context, member, name, label);
  }
  checkFieldsAreDeclared(context, stored);
}

export function reportAsync(context: Context, at: ts.Node | undefined, label: string): void {
  context.diagnostics.report(
    "asyncMethod",
    at,
    `${label} is asynchronous, but a call is one transaction, which ends when the method returns.`,
    "Make it synchronous: await on the client, and pass the result in as an argument.",
  );
}

function checkStorage(
  { diagnostics }: Context,
  stored: StoredClass,
  member: Member,
  name: string | undefined,
  label: string,
): void {
  if (member.name?.getText() === "#private" && member.getSourceFile().isDeclarationFile) {
    const message = `${label} stands for #members, which a loaded object would lack, since it never ran a constructor.`;
    diagnostics.report(
      "hashMember",
      member.name,
      message,
      'Change them to "private" in the package, and build it again.',
    );
  } else if (member.name && ts.isPrivateIdentifier(member.name)) {
    const message = `${label} would be missing from a loaded object, which never ran a constructor.`;
    const plain = member.name.text.slice(1);
    // `#size` often stands behind a getter `size`.
    const isTaken = stored.type.getProperty(plain) ?? whyReserved(stored, member, plain);
    diagnostics.report("hashMember", member.name, message, `Write it as: private ${isTaken ? "_" : ""}${plain}`);
  } else if (hasModifier(member, ts.ModifierFlags.Accessor)) {
    const message = `${label} keeps its value in a hidden #field, which a loaded object would not have.`;
    diagnostics.report("hashMember", member.name, message, 'Remove "accessor".');
  } else if (name === undefined && ts.isPropertyDeclaration(member)) {
    diagnostics.report("unstorable", member.name, `${label} has no name to be stored under.`, "Give it a plain name.");
  }
}

function whyReserved(stored: StoredClass, member: Member, name: string): string | undefined {
  if (stored.kind === "value") {
    if (name === "then" && ts.isMethodDeclaration(member)) return "would make the value look like a promise";
    return name === "__proto__" ? RESERVED.get(name) : undefined;
  }
  if (RESERVED.has(name)) return RESERVED.get(name);
  if (name.startsWith("$")) return "starts with $, which is kept for built-in members";
  const builtIn = builtInAncestorOf(stored);
  const hidesMember = isField(member) && builtIn?.type.getProperties().some((each) => each.name === name);
  if (hidesMember) return `would hide the member of ${builtIn?.name}`;
  const hidesStream = builtIn?.name === "OzoneBlob" && /^create(?:Read|Write)Stream$/.test(name);
  return hidesStream ? "would hide the member of OzoneBlobProxy" : undefined;
}

/** The compiler accepts these ways to have fields that the class does not list. The database does not. */
function checkFieldsAreDeclared({ checker, diagnostics }: Context, { declaration, name, type }: StoredClass): void {
  for (const signature of declaration.members.filter(ts.isIndexSignatureDeclaration)) {
    if (hasModifier(signature, ts.ModifierFlags.Static)) continue;
    const message = `${name} has an index signature, but an object has exactly its declared fields.`;
    diagnostics.report("undeclaredField", signature, message, "Keep such entries in a field of type Map or Record.");
  }
  for (const merged of type.symbol.declarations?.filter(ts.isInterfaceDeclaration) ?? []) {
    const inherited = (merged.heritageClauses?.[0]?.types ?? []).flatMap((each) =>
      checker.getTypeAtLocation(each).getProperties(),
    );
    const names = [...merged.members.map((each) => each.name?.getText()), ...inherited.map((each) => each.name)];
    for (const property of type.getProperties().filter((each) => names.includes(each.name))) {
      const isFunction = checker.getTypeOfSymbol(property).getNonNullableType().getCallSignatures().length > 0;
      if (isFunction || !property.declarations?.every(ts.isPropertySignature)) continue;
      const message = `${name}.${property.name} comes from an interface of the same name, so it is not a declared field.`;
      diagnostics.report("undeclaredField", merged.name, message, "Declare it in the class.");
    }
  }
}

function checkSynchronous(
  context: Context,
  method: ts.MethodDeclaration,
  name: string | undefined,
  label: string,
): void {
  if (hasModifier(method, ts.ModifierFlags.Async)) reportAsync(context, method.name, label);
  // A generator that no client can call is used up inside the call that started it.
  else if (method.asteriskToken && name !== undefined && isExposed(context.checker, method)) {
    context.diagnostics.report(
      "generatorMethod",
      method.name,
      `${label} is a generator, so its body would run after its transaction had ended.`,
      `Return an array, or tag it @${DATABASE_ONLY} if no client calls it.`,
    );
  }
}
