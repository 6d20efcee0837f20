import { relative } from "node:path";
import { ts } from "ts-morph";
import { moduleSpecifiersOf, type Project } from "../project/index.js";
import { compilerPath, sourcesIn } from "../project/sources.js";
import { isStamped } from "../stamp.js";

type Extension = ".js" | ".ts" | "";

/** Spells imports of the user's files from the output folder, the way the user's own code does. */
export function specifierWriter(project: Project): (file: ts.SourceFile) => string {
  const style = extensionStyle(project);
  const keepsJsx = project.config.options.jsx === ts.JsxEmit.Preserve;
  return (file) => {
    const path = compilerPath(relative(project.out, file.fileName));
    const withDot = path.startsWith("../") ? path : `./${path}`;
    if (style === ".ts" && !file.isDeclarationFile) return withDot;
    return withDot.replace(/(?:\.d)?\.([cm]?)[jt]s(x?)$/, (_, format: string, jsx: string) => {
      if (format) return `.${format}js`;
      return style === "" ? "" : jsx && keepsJsx ? ".jsx" : ".js";
    });
  };
}

function extensionStyle(project: Project): Extension {
  const { config, userFiles } = project;
  const { options } = config;
  const allowsTs = config.found && (options.allowImportingTsExtensions || options.rewriteRelativeImportExtensions);
  const isCommonJs = compilesToCommonJs(project);
  const needsExtension = followsNode(options) && !isCommonJs;
  const isAllowed = (style: Extension): boolean =>
    style === ".ts" ? Boolean(allowsTs) || !config.found : style === ".js" || !needsExtension;
  const habitIn = (specifiers: readonly string[]): Extension | undefined =>
    specifiers
      .filter((text) => text.startsWith(".") && !/\.(?:json|[cm][jt]s)$/.test(text))
      .map((text): Extension => (/\.jsx?$/.test(text) ? ".js" : /\.tsx?$/.test(text) ? ".ts" : ""))
      .find(isAllowed);
  const habit = habitIn(userFiles.flatMap(moduleSpecifiersOf).map(({ text }) => text));
  if (habit !== undefined) return habit;
  if (followsNode(options) && allowsTs) return ".ts";
  if (needsExtension) return ".js";
  if (config.found && options.moduleResolution === ts.ModuleResolutionKind.Bundler) return "";
  // The settings leave it open and the classes import nothing relative, so the rest of the program decides.
  for (const path of config.found ? config.fileNames : sourcesIn(config.folder, [])) {
    const text = /\.d\.[cm]?ts$/.test(path) ? "" : (ts.sys.readFile(path) ?? "");
    const imports = isStamped(text) ? [] : ts.preProcessFile(text).importedFiles;
    const other = habitIn(imports.map(({ fileName }) => fileName));
    if (other !== undefined) return other;
  }
  return isCommonJs ? "" : ".js";
}

function compilesToCommonJs({ config: { options }, out, system }: Project): boolean {
  if (!followsNode(options)) return options.module === ts.ModuleKind.CommonJS;
  const manifest = ts.findConfigFile(compilerPath(out), system.fileExists, "package.json");
  return !manifest || ts.readConfigFile(manifest, system.readFile).config?.type !== "module";
}

function followsNode({ module, moduleResolution }: ts.CompilerOptions): boolean {
  const { Node16, NodeNext } = ts.ModuleResolutionKind;
  if (moduleResolution !== undefined) return moduleResolution === Node16 || moduleResolution === NodeNext;
  return module !== undefined && module >= ts.ModuleKind.Node16 && module <= ts.ModuleKind.NodeNext;
}
