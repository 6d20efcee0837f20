/** Finds the steps and predicates that can be worked out on rows. Each function gives `undefined` for any other. */
import { Kind } from "../table/page.js";
import { AXES, type AxisName } from "./axes.js";
import { nodeKind, stringValue } from "./data-model.js";
import { namespaceFor, type Scope } from "./scope.js";
import { leadsTo, type RowTest, type Step } from "./steps.js";
import { bare, calledFunction, type Syntax, syntax } from "./syntax.js";

const ANY_NODE: RowTest = () => true;

const KIND_TESTS: Record<string, number> = {
  textTest: Kind.text,
  commentTest: Kind.comment,
  piTest: Kind.instruction,
  elementTest: Kind.element,
  attributeTest: Kind.attribute,
  documentTest: Kind.document,
};

const STRING_TESTS = new Map<string | undefined, (text: string, part: string) => boolean>([
  ["contains", (text, part) => text.includes(part)],
  ["starts-with", (text, part) => text.startsWith(part)],
]);

const NEVER_NUMBERS =
  /^((equal|notEqual|(less|greater)Than(OrEqual)?|eq|ne|lt|le|gt|ge|is|nodeBefore|nodeAfter|and|or|union|intersect|except)Op|(quantified|instanceOf|castable)Expr)$/;
const FUNCTIONS_OF_NO_NUMBER = /^(not|boolean|exists|empty|contains|(starts|ends)-with|matches|lang|normalize-space)$/;

export interface Plan {
  readonly step: Step;
  /** The predicates from the first that it does not cover. */
  readonly rest: Syntax[];
}

export function planStep(step: Syntax, scope: Scope): Plan | undefined {
  const axisName = step.part("xpathAxis")?.text as AxisName | undefined;
  if (axisName === undefined) return undefined;
  const written = step.parts[1] as Syntax;
  const test = nodeTest(written, axisName === "attribute", scope);
  const rest = step.part("predicates")?.parts ?? [];
  let planned: Step = { axis: AXES[axisName], test: test ?? ANY_NODE };
  if (test === undefined) {
    rest.unshift(
      syntax("instanceOfExpr", syntax("argExpr", syntax("contextItemExpr")), syntax("sequenceType", written)),
    );
  }
  for (; rest[0] !== undefined; rest.shift()) {
    const predicate = bare(rest[0]);
    const [position, condition] = [positionIn(predicate, scope), conditionIn(predicate, scope)];
    if (position !== undefined && planned.position === undefined) planned = { ...planned, position };
    else if (condition === undefined) break;
    else if (planned.position === undefined) planned = { ...planned, test: both(planned.test, condition) };
    else planned = { ...planned, afterwards: both(planned.afterwards ?? ANY_NODE, condition) };
  }
  return { step: planned, rest };
}

/** Adds a step. `//x` becomes one walk, unless a position counts among siblings. */
export function addStep(steps: Step[], step: Step): void {
  const last = steps.at(-1);
  const followsSlashes =
    last?.axis === AXES["descendant-or-self"] && last.test === ANY_NODE && last.position === undefined;
  if (followsSlashes && step.axis === AXES.child && step.position === undefined) {
    steps[steps.length - 1] = { ...step, axis: AXES.descendant };
  } else steps.push(step);
}

/** Whether a predicate is sure to say the same of a node wherever that stands in its sequence. */
export function ignoresPosition(predicate: Syntax): boolean {
  const expression = bare(predicate);
  const isNoNumber =
    NEVER_NUMBERS.test(expression.localName) ||
    FUNCTIONS_OF_NO_NUMBER.test(calledFunction(expression) ?? "") ||
    (expression.localName === "pathExpr" && expression.parts.at(-1)?.part("xpathAxis") !== undefined);
  const asksForIt = (part: Syntax): boolean =>
    part.localName === "functionName" && /^(position|last|function-lookup)$/.test(part.text);
  return isNoNumber && !expression.has(asksForIt, "predicates");
}

function both(first: RowTest, second: RowTest): RowTest {
  return (table, row) => first(table, row) && second(table, row);
}

function nodeTest(test: Syntax, onAttributes: boolean, scope: Scope): RowTest | undefined {
  const { localName: form, parts } = test;
  const principal = onAttributes ? Kind.attribute : Kind.element;
  if (form === "anyKindTest") return ANY_NODE;
  if (form === "nameTest") {
    const namespace = test.property("URI") ?? namespaceFor(scope, test.property("prefix") ?? "", !onAttributes);
    return namespace === undefined ? undefined : nameTest(principal, namespace || null, test.text);
  }
  if (form === "Wildcard") {
    if (parts.length === 0) return nameTest(principal);
    if (parts[0]?.localName === "star") return nameTest(principal, undefined, test.text);
    const namespace = test.part("uri")?.text ?? namespaceFor(scope, test.text, false);
    return namespace === undefined ? undefined : nameTest(principal, namespace || null);
  }
  if (form === "piTest" && parts.length > 0) return nameTest(Kind.instruction, undefined, test.text);
  const kind = KIND_TESTS[form];
  return kind === undefined || parts.length > 0 ? undefined : nameTest(kind);
}

function nameTest(kind: number, namespace?: string | null, localName?: string): RowTest {
  return (table, row) =>
    nodeKind(table, row) === kind &&
    (localName === undefined || table.nameOf(row).localName === localName) &&
    (namespace === undefined || table.nameOf(row).namespaceURI === namespace);
}

function constantIn(expression: Syntax, scope: Scope): unknown {
  const { localName: form, text, parts } = bare(expression);
  if (form === "stringConstantExpr") return text;
  if (form === "integerConstantExpr") return Number(text);
  return form === "varRef" && parts[0]?.property("prefix") === "" ? scope.constants.get(text) : undefined;
}

function positionIn(predicate: Syntax, scope: Scope): Step["position"] {
  if (predicate.localName === "equalOp" && calledFunction(bare(predicate.inside("firstOperand"))) === "position") {
    return positionIn(bare(predicate.inside("secondOperand")), scope);
  }
  if (calledFunction(predicate) === "last" && predicate.inside("arguments") === undefined) return "last";
  const value = constantIn(predicate, scope);
  return typeof value === "number" ? value : undefined;
}

function conditionIn(predicate: Syntax, scope: Scope): RowTest | undefined {
  const expression = bare(predicate);
  const { localName: form } = expression;
  if (form === "functionCallExpr") return functionCondition(expression, scope);
  if (!/^(and|or|equal|notEqual)Op$/.test(form)) return pathCondition(expression, scope, ANY_NODE);

  const [left, right] = [expression.inside("firstOperand"), expression.inside("secondOperand")];
  if (form === "andOp" || form === "orOp") {
    const [first, second] = [conditionIn(left, scope), conditionIn(right, scope)];
    if (first === undefined || second === undefined) return undefined;
    return form === "andOp" ? both(first, second) : (table, row) => first(table, row) || second(table, row);
  }
  const [path, value] =
    constantIn(left, scope) === undefined ? [left, constantIn(right, scope)] : [right, constantIn(left, scope)];
  if (typeof value !== "string") return undefined;
  return pathCondition(bare(path), scope, (table, row) => (stringValue(table, row) === value) === (form === "equalOp"));
}

function functionCondition(call: Syntax, scope: Scope): RowTest | undefined {
  const [first, second, third] = call.part("arguments")?.parts ?? [];
  if (first === undefined || third !== undefined) return undefined;
  if (second === undefined) {
    const condition = calledFunction(call) === "not" ? conditionIn(first, scope) : undefined;
    return condition && ((table, row) => !condition(table, row));
  }
  const [holds, part, subject] = [STRING_TESTS.get(calledFunction(call)), constantIn(second, scope), bare(first)];
  if (holds === undefined || typeof part !== "string" || part === "" || !isAtMostOneNode(subject)) return undefined;
  return pathCondition(subject, scope, (table, row) => holds(stringValue(table, row), part));
}

function isAtMostOneNode({ localName, parts }: Syntax): boolean {
  const [axis, test] = localName === "pathExpr" && parts.length === 1 ? (parts[0] as Syntax).parts : [];
  return localName === "contextItemExpr" || (axis?.text === "attribute" && test?.localName === "nameTest");
}

function pathCondition(path: Syntax, scope: Scope, test: RowTest): RowTest | undefined {
  if (path.localName === "contextItemExpr") return test;
  if (path.localName !== "pathExpr") return undefined;
  const steps: Step[] = [];
  for (const part of path.parts) {
    if (part.parts.length === 1 && part.inside("filterExpr")?.localName === "contextItemExpr") continue;
    const plan = planStep(part, scope);
    if (plan === undefined || plan.rest.length > 0) return undefined;
    addStep(steps, plan.step);
  }
  return (table, row) => leadsTo(table, row, steps, test);
}
