const ENTITIES: Record<string, string> = {
  "&amp;": "&",
  "&lt;": "<",
  "&gt;": ">",
  "&quot;": '"',
  "&#39;": "'",
  "&#x27;": "'",
};

/** The plain parts of the API's highlight; every second one is a match. It is never parsed as HTML. */
export function highlightParts(escaped: string) {
  return escaped.split(/<\/?mark>/).map((part) => part.replace(/&[#\w]+;/g, (entity) => ENTITIES[entity] ?? entity));
}
