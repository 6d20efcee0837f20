import { CODEC_NAME_RULE, isCodecName } from "../../descriptor/codecs.js";
import type { Context } from "../context.js";
import { displayPath, type Problem } from "../diagnostics.js";
import { isBuiltInName } from "./class-rules.js";
import { databaseImportChain } from "./client-imports.js";
import { classSymbolOf, type FoundCodec } from "./codecs.js";
import type { ReadClass } from "./model.js";
import type { Use } from "./uses.js";

type Misuse = readonly [problem: Problem, message: string, fix: string];

export function checkCodecs(context: Context, classes: readonly ReadClass[]): void {
  const { codecs, diagnostics } = context;
  for (const node of codecs.misplaced) {
    const fix = "Write it as: /** @codec */ export const name = defineCodec({ name, class, encode, decode })";
    diagnostics.report("badCodec", node, "@codec is not on a constant that defineCodec made.", fix);
  }
  for (const { at, value } of codecs.untagged) {
    if (codecs.codecOf(value)) continue;
    const message = `${at.getText()} is a codec, but lacks the tag, so it has no effect.`;
    diagnostics.report("badCodec", at, message, "Put a doc comment before it: /** @codec */");
  }
  for (const codec of codecs.found) {
    const misuses = [exportMisuse, nameMisuse, classMisuse, dataMisuse].map((find) => find(context, codec, classes));
    for (const [problem, message, fix] of misuses.filter((each) => each !== undefined)) {
      diagnostics.report(problem, codec.at, `The codec ${codec.at.getText()} ${message}.`, fix);
    }
  }
}

/** Those that clients can load without a database class. Any other is reported if a client would need it. */
export function clientCodecsOf(context: Context, classes: readonly ReadClass[], uses: readonly Use[]): FoundCodec[] {
  const { codecs, contents, diagnostics } = context;
  const needed = new Set(uses.flatMap(({ type }) => [...contents.of(type).codecs]));
  for (const { data } of needed) for (const inner of contents.of(data).codecs) needed.add(inner);
  return codecs.found.filter((codec) => {
    const chain = databaseImportChain(context, codec.at.getSourceFile(), classes);
    if (chain && needed.has(codec)) {
      const files = chain.map((file) => displayPath(file.fileName)).join(" -> ");
      const message = `Clients need the codec ${codec.at.getText()}, but loading it loads a database class (${files}).`;
      const fix = "Move it, with its class if that is yours, to a module that imports no database class.";
      diagnostics.report("valueLoadsDatabase", codec.at, message, fix);
    }
    return !chain;
  });
}

function exportMisuse({ exports }: Context, { symbol, at }: FoundCodec): Misuse | undefined {
  const fix = `Write "export const ${at.getText()}" at the top level of its module.`;
  return exports.find(symbol) ? undefined : ["notExported", "is not exported, so the database could not load it", fix];
}

function nameMisuse(context: Context, codec: FoundCodec, classes: readonly ReadClass[]): Misuse | undefined {
  const { name } = codec;
  if (name === undefined) return ["badCodec", "has a name that is not a constant", 'Write it as: name: "money"'];
  if (!isCodecName(name)) return ["badCodec", `has the name ${JSON.stringify(name)}`, `${CODEC_NAME_RULE}.`];
  const isTaken =
    isBuiltInName(context, name) ||
    classes.some((each) => each.name === name) ||
    context.codecs.found.find((each) => each.name === name) !== codec;
  const message = `is named ${name}, as a class or another codec is, and values are stored by that name`;
  return isTaken ? ["duplicateName", message, "Give it another name."] : undefined;
}

function classMisuse({ codecs, shapes, catalog }: Context, codec: FoundCodec): Misuse | undefined {
  const { value } = codec;
  const symbol = classSymbolOf(value);
  if (!symbol) {
    const fix = "Install the package's types, or name the type: defineCodec<Instance, Data>({ … })";
    return ["badCodec", "is for a class whose type is not known", fix];
  }
  const shape = shapes.of(value);
  const isStorable = shape.kind === "codec" ? !shape.codec : ["atom", "container", "keyword"].includes(shape.kind);
  if (isStorable || catalog.classOf(value)) {
    return ["badCodec", `is for ${symbol.name}, which is stored without one`, "Remove the codec."];
  }
  const first = codecs.found.find((each) => classSymbolOf(each.value) === symbol);
  if (first === codec) return undefined;
  return ["badCodec", `is for ${symbol.name}, as ${first?.at.getText()} is`, "Keep one codec for each class."];
}

function dataMisuse({ contents }: Context, { data }: FoundCodec): Misuse | undefined {
  const { refusals, classes } = contents.of(data);
  const [[refusal], [held]] = [refusals, classes];
  const what = refusal ? `encode()${refusal.path} is ${refusal.what}` : held && `encode() holds ${held.name}`;
  const fix = "Have encode give plain data, or values of other codecs.";
  return what ? ["badCodec", `does not give plain data: ${what}`, fix] : undefined;
}
