/** The URL if it is http or https. The API allows nothing else, and the app does not rely on that. */
export const webUrl = (text: string) => (/^https?:\/\/\S+$/i.test(text) && URL.canParse(text) ? text : undefined);

/** A link for a line of contact details, if it is an address or a number. */
export function contactUrl(text: string) {
  if (/^[\w.+-]+@[\w-]+(\.[\w-]+)+$/.test(text)) return `mailto:${text}`;
  if (/^\+?[\d ()-]{7,20}$/.test(text)) return `tel:${text.replace(/[^+\d]/g, "")}`;
  return webUrl(text);
}
