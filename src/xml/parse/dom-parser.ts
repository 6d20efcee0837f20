import { OzoneError } from "../../errors.js";
import { Document } from "../dom/document.js";
import { TreeBuilder } from "../table/builder.js";
import { DOCUMENT_ROW } from "../table/page.js";
import { createHtmlParser, createXmlParser } from "./index.js";

const XML_TYPE = /^(?:text\/xml|application\/xml|[\w.+-]+\/[\w.+-]+\+xml)$/;

/** Makes a document from text or bytes that are in memory. */
export class DOMParser {
  /**
   * A malformed document throws `OZONE_BAD_XML`, where a browser would return a `parsererror` document.
   * @param type `text/html`, `application/xml`, `text/xml` or a type that ends in `+xml`.
   */
  parseFromString(text: string | Uint8Array, type = "application/xml"): Document {
    if (type !== "text/html" && !XML_TYPE.test(type)) {
      throw new OzoneError("OZONE_BAD_ARGUMENT", `"${type}" cannot be parsed. Use "application/xml" or "text/html".`);
    }
    const document = new Document(type);
    const builder = new TreeBuilder(document.$tree, DOCUMENT_ROW);
    const parser = document.$isHtml ? createHtmlParser(builder) : createXmlParser(builder);
    parser.write(text);
    parser.end();
    document.$declaration = builder.declared ?? null;
    return document;
  }
}
