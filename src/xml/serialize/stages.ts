import { CanonicalMethod } from "./canonical-method.js";
import { HtmlMethod } from "./html-method.js";
import { Indenter } from "./indenter.js";
import { LookAhead } from "./look-ahead.js";
import { MetaCharset } from "./meta-charset.js";
import type { Settings, Subject } from "./options.js";
import type { Output } from "./output.js";
import type { Stage } from "./stage.js";
import { TextMethod } from "./text-method.js";
import { XmlMethod } from "./xml-method.js";

const METHODS = { xml: XmlMethod, html: HtmlMethod, text: TextMethod };

/** Chains the stages that the settings call for, and gives the first. */
export function stagesFor(output: Output, settings: Settings, subject: Subject): Stage {
  let stage: Stage = new (settings.canonical ? CanonicalMethod : METHODS[settings.method])(output, settings, subject);
  if (settings.indent !== "") stage = new LookAhead(new Indenter(stage, settings, subject));
  return settings.method === "html" ? new MetaCharset(stage, settings.charset) : stage;
}
