import { hasCode } from "../../errors.js";
import type { Database } from "../../runtime/client/index.js";
import { DocumentProxy } from "../client/index.js";
import { idsAmong, nameForId } from "./ids.js";
import { type ImportOptions, sendDocument, type XmlSource } from "./send.js";

/** The documents that a database keeps by id, as `ozone xml` sees them. An import is a stream, and all or nothing. */
export class XmlStore {
  constructor(private readonly db: Database) {}

  /** Stores a document under an id, and deletes any that had it. */
  async put(id: string, source: XmlSource, options: ImportOptions = {}): Promise<DocumentProxy> {
    nameForId(id);
    return sendDocument(this.db, source, options, id);
  }

  /** Stores a document under a new id, and gives that. */
  async add(source: XmlSource, options: ImportOptions = {}): Promise<string> {
    return (await sendDocument(this.db, source, options, true)).identity();
  }

  /** Reads in a document that has no id. Pass it to a method that keeps it, or `ozone gc` will collect it. */
  import(source: XmlSource, options: ImportOptions = {}): Promise<DocumentProxy> {
    return sendDocument(this.db, source, options);
  }

  async get(id: string): Promise<DocumentProxy | undefined> {
    return this.db.objectForName(nameForId(id), DocumentProxy);
  }

  /** Every id, sorted. */
  async list(): Promise<string[]> {
    return idsAmong(await this.db.objectNames());
  }

  /** Deletes a document, and says whether there was one. */
  async remove(id: string): Promise<boolean> {
    for (let document = await this.get(id); document !== undefined; document = await this.get(id)) {
      try {
        await this.db.deleteObject(document);
        return true;
      } catch (error) {
        // Somebody else has removed or replaced it.
        if (!hasCode(error, "OZONE_NOT_FOUND")) throw error;
      }
    }
    return false;
  }
}
