type ExceptionName =
  | "HierarchyRequestError"
  | "IndexSizeError"
  | "InUseAttributeError"
  | "InvalidCharacterError"
  | "NamespaceError"
  | "NoModificationAllowedError"
  | "NotFoundError"
  | "NotSupportedError"
  | "SyntaxError";

export function domException(name: ExceptionName, message: string): DOMException {
  return new DOMException(message, name);
}
