/** What it takes to store one of the user's classes that is neither a database class nor a value class. */
import { ts } from "ts-morph";
import type { Project } from "../project/index.js";
import { extendsClauseOf } from "./catalog.js";
import { isBuiltInError } from "./error-classes.js";

export interface Remedy {
  readonly fix: string;
  /** The classes that the fix would have tagged `@value`. */
  readonly untagged: readonly ts.Symbol[];
}

/** The tag belongs on the first base, since a value class cannot extend a plain one. */
export function remedyFor(project: Project, symbol: ts.Symbol): Remedy {
  const root = firstBaseOf(project, symbol);
  const name = classNameOf(root);
  const declaration = root.declarations?.find(ts.isClassLike);
  const parent = declaration && extendsClauseOf(declaration)?.expression;
  if (parent && !isBuiltInError({ project }, project.checker.getDeclaredTypeOfSymbol(root).getBaseTypes()?.[0])) {
    const fix = `Have ${name} keep its data in fields instead of extending ${parent.getText()}, and then tag it @value`;
    return { fix, untagged: [] };
  }
  const subject = root === symbol ? name : `the base class ${name}`;
  return { fix: `Tag ${subject} @value${parent ? "" : " or have it extend OzoneObject"}`, untagged: [root] };
}

/** For an interface with methods, which only these classes say that they implement. */
export function remedyForAll(project: Project, symbols: readonly ts.Symbol[]): Remedy | undefined {
  const untagged = [...new Set(symbols.flatMap((symbol) => remedyFor(project, symbol).untagged))];
  const names = untagged.map(classNameOf).join(", ");
  return untagged.length > 0 ? { fix: `Tag what implements it @value (${names})`, untagged } : undefined;
}

export function classNameOf(symbol: ts.Symbol): string {
  return symbol.declarations?.find(ts.isClassLike)?.name?.text ?? symbol.name;
}

function firstBaseOf(project: Project, symbol: ts.Symbol): ts.Symbol {
  const base = project.checker.getDeclaredTypeOfSymbol(symbol).getBaseTypes()?.[0]?.getSymbol();
  const declaration = base?.declarations?.find(ts.isClassDeclaration);
  return base && declaration && project.originOf(declaration) === "user" ? firstBaseOf(project, base) : symbol;
}
