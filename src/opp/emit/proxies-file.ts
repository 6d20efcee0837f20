import { ts } from "ts-morph";
import type { Model } from "../classes/index.js";
import type { ReadClass } from "../classes/model.js";
import type { Context } from "../context.js";
import { ClientTypes } from "./client-types.js";
import { CODE_FORMAT, LATER_CODE_FORMAT } from "./fingerprint.js";
import { ModuleScope } from "./module-scope.js";
import { ProxyWriter } from "./proxy-class.js";

import { Code, literal } from "./syntax.js";
import { proxyName, TypeNames } from "./type-names.js";
import { clientValueClass } from "./value-class.js";

export function proxiesFile(context: Context, model: Model, fingerprint: string): string {
  const reserved = [
    ...model.classes.map(proxyName),
    ...[...model.classes, ...model.clientValues].flatMap(typeParameterNames),
  ];
  const scope = new ModuleScope(context.project, reserved);
  const names = new TypeNames(context, scope);
  const types = new ClientTypes(context, names);
  const writer = new ProxyWriter(context, model, names, types);
  const proxies = model.classes.map((read) => writer.write(read));
  const values = model.clientValues
    .filter((read) => context.contents.hasDatabaseClass(read.type))
    .map((read) => clientValueClass(context, names, types, read));
  const codecs = names.codecs(model.clientCodecs);
  const registry = {
    format: codecs ? LATER_CODE_FORMAT : CODE_FORMAT,
    fingerprint,
    proxies: Object.fromEntries(model.classes.map((read) => [read.name, new Code(proxyName(read))])),
    values: Object.fromEntries(model.clientValues.map((read) => [read.name, new Code(names.ofClass(read, "value"))])),
    ...codecs,
  };
  const call = `${scope.codegen("defineProxies", "value")}(`;
  return scope.file([...types.aliases, ...proxies, ...values, `${call}${literal(registry, "", call.length + 2)});`]);
}

/** These would hide an import of the same name. */
function typeParameterNames({ declaration }: ReadClass): string[] {
  return [declaration, ...declaration.members.filter(ts.isMethodDeclaration)].flatMap(
    ({ typeParameters }) => typeParameters?.map((parameter) => parameter.name.text) ?? [],
  );
}
