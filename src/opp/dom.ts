/** What `opp` knows of "ozone-db/xml". */
import type { ts } from "ts-morph";
import { MEMBERS } from "../xml/members.js";
import { PACKAGE_NAME, type Project } from "./project/index.js";

export const XML_PACKAGE: string = `${PACKAGE_NAME}/xml`;

const SPREAD = "Spread it into an array, as in [...list]";

/** The classes that are no database objects, with what to do instead. */
const PASSING = new Map([
  ["NodeList", SPREAD],
  ["HTMLCollection", SPREAD],
  ["NamedNodeMap", SPREAD],
  ["DeclarationMap", SPREAD],
  ["DOMImplementation", "Use its document, which has it as implementation"],
]);

/** What lib.dom calls the things that we have under a more general name. */
const BROWSER_VARIANTS = /^(?:(?:HTML|SVG)\w*Element|(?:HTML|XML)Document|NodeListOf|HTMLCollectionOf)$/;

const READERS = new Set([
  ...Object.values(MEMBERS).flatMap((methods) => methods.filter(({ lock }) => lock === "READ").map(({ name }) => name)),
  ...["identity", "item", "namedItem", "getNamedItem", "getNamedItemNS", "forEach", "entries", "keys", "values"],
]);

export function isFromXmlPackage(project: Project, declaration: ts.Node): boolean {
  const { fileName } = declaration.getSourceFile();
  return (
    project.originOf(declaration) === "ozone" && /\/(?:dist\/types|src)\/xml\/(?!.*\/(?:dist|src)\/)/.test(fileName)
  );
}

/** Whether a method or function of "ozone-db/xml" only reads. */
export function isXmlReader(name: string, declaration: ts.Node): boolean {
  return READERS.has(name) || /\/xml\/serialize\/[^/]+$/.test(declaration.getSourceFile().fileName);
}

/** What to do about a type that cannot be stored, if it is one of our DOM's or of the browser's. */
export function fixForDomType(project: Project, { name, declarations = [] }: ts.Symbol): string | undefined {
  if (declarations.some((each) => isFromXmlPackage(project, each))) return PASSING.get(name);
  const isBrowsers = declarations.some((each) => each.getSourceFile().fileName.endsWith("/lib.dom.d.ts"));
  if (!isBrowsers) return undefined;
  if (Object.hasOwn(MEMBERS, name)) return `This is the browser's ${name}. Import ${name} from "${XML_PACKAGE}"`;
  const isKin = PASSING.has(name) || BROWSER_VARIANTS.test(name);
  return isKin ? `This is the browser's ${name}. Use the nodes of "${XML_PACKAGE}", and arrays of them` : undefined;
}
