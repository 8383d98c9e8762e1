import { unwrap } from "./client";
import { session } from "./session";

const MOST_KEPT = 50;
const answers = new Map<string, { tag: string; data: unknown }>();

type Request<T> = Parameters<typeof unwrap<T>>[0];

/**
 * Asks again with the `ETag` of the last answer, and reuses that answer after a 304. The browser would do this itself,
 * but only by keeping private messages in its cache on disk.
 */
export async function poll<T>(name: unknown[], request: (header: { "If-None-Match"?: string }) => Request<T>) {
  const key = JSON.stringify([session.get()?.id, ...name]);
  const known = answers.get(key);
  const sent = request({ "If-None-Match": known?.tag });
  const response = (await sent.catch(() => undefined))?.response;
  if (known && response?.status === 304) return known.data as T;
  const data = await unwrap(sent);
  const tag = response?.headers.get("ETag");
  if (answers.size >= MOST_KEPT) answers.clear();
  if (tag) answers.set(key, { tag, data });
  return data;
}
