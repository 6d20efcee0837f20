import type { ts } from "ts-morph";
import { Catalog } from "./classes/catalog.js";
import { CodecCatalog } from "./classes/codecs.js";
import type { Diagnostics } from "./diagnostics.js";
import { Exports } from "./project/exports.js";
import type { Project } from "./project/index.js";
import { TypeContents } from "./types/contents.js";
import { Shapes } from "./types/shapes.js";

/** What the stages of one run share. */
export interface Context {
  readonly project: Project;
  readonly checker: ts.TypeChecker;
  readonly diagnostics: Diagnostics;
  readonly exports: Exports;
  readonly catalog: Catalog;
  readonly codecs: CodecCatalog;
  readonly shapes: Shapes;
  readonly contents: TypeContents;
}

/** @param assumed Classes to take as tagged `@value`. */
export function createContext(project: Project, diagnostics: Diagnostics, assumed: readonly ts.Symbol[] = []): Context {
  const catalog = new Catalog(project, assumed);
  const codecs = new CodecCatalog(project);
  const shapes = new Shapes(project, catalog, codecs);
  const contents = new TypeContents(project.checker, shapes);
  return {
    project,
    checker: project.checker,
    diagnostics,
    exports: new Exports(project),
    catalog,
    codecs,
    shapes,
    contents,
  };
}
