/** A listing's page arrives with tags for crawlers and for sharing. On any other page they would be wrong. */
export function removeListingTags() {
  for (const tag of document.head.querySelectorAll("[data-listing]")) tag.remove();
}
