import type { Language, Options } from "fontoxpath";
import { badArgument } from "../../errors.js";
import { library } from "../../libraries.js";
import type { Node } from "../dom/node.js";
import { Tree } from "../dom/tree.js";
import { serializeToString } from "../serialize/index.js";
import { Kind } from "../table/page.js";
import { leadingRow } from "./data-model.js";
import { isFaultOfExpression, type Place, placeOf, reported, XPathError } from "./errors.js";
import { Natives } from "./natives.js";
import { FACADE, type Pointer, Source } from "./pointers.js";
import { Rewriter } from "./rewriter.js";
import { constantsIn, defaultNamespaces } from "./scope.js";
import { buildersIn, newScratch } from "./scratch.js";
import { parse, type Syntax } from "./syntax.js";
import type { QueryOptions } from "./types.js";
import { checkPlacesOfUpdates, isUpdate, UpdateRewriter } from "./update-rewriter.js";
import { checkedOptions, sequenceFor } from "./values.js";

/** The functions in which fontoxpath tells nodes apart by their objects. */
const COMPARES_OBJECTS = /path|innermost|outermost|generate-id|function-lookup|evaluate/;

export interface Task<Result> {
  readonly isUpdating: boolean;
  /** Wraps an expression that may give more than nodes. */
  readonly shape?: (body: Syntax) => Syntax;
  readonly finish: (items: unknown[], scratch: Source) => Result;
}

export function evaluate<Result>(
  context: Node,
  expression: string,
  given: QueryOptions | undefined,
  task: Task<Result>,
): Result {
  if (typeof expression !== "string") throw badArgument("The expression must be a string.");
  const options = checkedOptions(given);
  const evaluation = new Evaluation(context, expression, options, task);
  let items: unknown[];
  try {
    items = evaluation.run(false);
  } catch (error) {
    const cause = evaluation.natives.failure ?? error;
    if (!isFaultOfExpression(cause)) throw reported(cause);
    throw reported(
      cause,
      placeOf(error, expression) ?? new Evaluation(context, expression, options, task).locateFault(),
    );
  }
  try {
    return task.finish(items, evaluation.scratch);
  } catch (error) {
    throw error instanceof XPathError ? reported(error) : error;
  }
}

/** Attributes and text come as their value. */
export function markupOf(pointer: Pointer): string {
  const { source, row, nodeType } = pointer;
  if (nodeType === Kind.attribute || nodeType === Kind.text) return pointer.value;
  const isHtml = source.table instanceof Tree && source.table.document.$isHtml;
  return serializeToString(source.table, row, {}, { isDocument: false, isHtml });
}

/** One run of an expression. It changes no document. */
class Evaluation {
  readonly natives: Natives = new Natives();
  readonly scratch: Source = newScratch();

  private readonly sources = new Map<Tree, Source>();

  constructor(
    private readonly context: Node,
    private readonly expression: string,
    private readonly options: Required<QueryOptions>,
    private readonly task: Task<unknown>,
  ) {}

  run(debug: boolean): unknown[] {
    const { context, options } = this;
    const { evaluateXPath } = library("fontoxpath");
    const pointer = this.pointerTo(context);
    const variables = Object.entries(options.variables).map(([name, value]) => [
      name,
      sequenceFor(name, value, (node) => this.pointerTo(node)),
    ]);
    const namespaces = new Map([
      ...defaultNamespaces(context.$tree, context.$document.$isHtml),
      ...Object.entries(options.namespaces),
    ]);
    const settings: Options = {
      ...buildersIn(this.scratch),
      language: "XQuery3.1" as Language,
      debug,
      disableCache: true,
      currentContext: this.natives,
      namespaceResolver: (prefix) => namespaces.get(prefix) || null,
      logger: { trace: () => {} },
      xmlSerializer: { serializeToString: (node) => markupOf(node as Pointer) },
    };
    const module = this.rewritten(namespaces, debug) as never;
    return evaluateXPath(
      module,
      pointer,
      FACADE,
      Object.fromEntries(variables),
      evaluateXPath.ALL_RESULTS_TYPE,
      settings,
    );
  }

  /** Noting places would slow every expression, so one that has failed runs again to find its place. */
  locateFault(): Place | undefined {
    try {
      this.run(true);
      return undefined;
    } catch (error) {
      return placeOf(error, this.expression);
    }
  }

  private rewritten(namespaces: Map<string, string>, debug: boolean): Syntax {
    const { isUpdating, shape } = this.task;
    const module = parse(this.expression, isUpdating, debug);
    checkPurpose(module, isUpdating);
    const rewriter = isUpdating ? new UpdateRewriter(this.natives, this.scratch) : new Rewriter(this.natives);
    const scope = { namespaces, constants: constantsIn(module, this.options.variables) };
    const shaped = (part: Syntax): Syntax => {
      if (part.localName !== "queryBody") return part.map(shaped);
      return part.map((body) => (shape === undefined || rewriter.givesOnlyNodes(body) ? body : shape(body)));
    };
    return shaped(rewriter.rewrite(module, scope));
  }

  private pointerTo({ $tree: tree, $row: row }: Node): Pointer {
    if (tree.kindOf(row) === Kind.doctype) throw badArgument("XPath has no document types. Use the document instead.");
    const source = this.sources.get(tree) ?? new Source(tree, this.sources.size, this.comparesObjects());
    this.sources.set(tree, source);
    return source.pointerAt(leadingRow(tree, row));
  }

  private comparesObjects(): boolean {
    return parse(this.expression, this.task.isUpdating).has(
      (part) => (part.localName === "functionName" || part.localName === "EQName") && COMPARES_OBJECTS.test(part.text),
    );
  }
}

function checkPurpose(module: Syntax, isUpdating: boolean): void {
  if (!isUpdating && module.has((part) => isUpdate(part) || part.localName === "transformExpr")) {
    throw new XPathError("XUST0001", "A query cannot make changes. Run it as an update");
  }
  if (isUpdating && !module.has(isUpdate, "modifyExpr")) {
    throw new XPathError(
      "XUST0002",
      "The expression changes nothing. Use insert, delete, replace or rename, or a query",
    );
  }
  checkPlacesOfUpdates(module);
}
