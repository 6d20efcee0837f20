/** Users have classes called `Document` or `Comment`, so the stored names differ from the exported ones. */
export const STORED_PREFIX = "OzoneXml";
