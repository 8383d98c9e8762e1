import { thumbHashToDataURL } from "thumbhash";
import { config } from "../config";
import { webUrl } from "../ui/links";

export type Size = "card" | "full";

/** An uploaded photo's path: its folder, its size and, after the `#`, its placeholder. */
const UPLOADED = /^(\/api\/v1\/discovery\/images\/[\da-f-]{36})\/(?:full|card)\.jpg(?:#([\w-]*))?$/;

/** Where to load a listing's picture from. A picture on another site has only one size. */
export function pictureUrl(url: string, size: Size) {
  const folder = UPLOADED.exec(url)?.[1];
  return folder ? `${config.apiUrl.replace(/\/$/, "")}${folder}/${size}.jpg` : webUrl(url);
}

/** A blurred preview of an uploaded photo, made without a request. */
export function placeholderUrl(url: string) {
  const base64url = UPLOADED.exec(url)?.[2];
  if (!base64url) return undefined;
  try {
    const bytes = atob(base64url.replaceAll("-", "+").replaceAll("_", "/"));
    return thumbHashToDataURL(Uint8Array.from(bytes, (byte) => byte.charCodeAt(0)));
  } catch {
    // A seller can put anything after the `#`.
    return undefined;
  }
}
