import { api, unwrap } from "../api/client";
import type { Schemas } from "../api/types";
import type { Query } from "./choices";

export const MOST_FILE_BYTES = 4 * 1024 * 1024;
const BATCH_ROWS = 250;
const BUSY_STATUSES = [429, 502, 503, 504];
const MOST_ATTEMPTS = 8;
const LONGEST_PAUSE_SECONDS = 60;

/** A file's content as it was when it was chosen. */
export interface ChosenFile {
  id: number;
  name: string;
  content: Blob;
}

/** `Schemas["ImportPage"]` as the client hands it over. */
export type Conversion = NonNullable<Awaited<ReturnType<typeof convert>>["data"]>;
type Item = Conversion["items"][number];
export type Refusal = Schemas["ImportFault"] & Pick<Item, "source">;

export interface Progress {
  created: number;
  updated: number;
  refusals: Refusal[];
}

export const convert = (file: ChosenFile, query: Query, signal?: AbortSignal) =>
  api().POST("/imports/convert", {
    params: { query },
    body: file.content,
    bodySerializer: (body) => body,
    headers: { "Content-Type": "application/octet-stream" },
    signal,
  });

async function pause(attempt: number, signal: AbortSignal, retryAfter?: string | null) {
  const seconds = Math.min(Number(retryAfter) || 2 ** (attempt - 1), LONGEST_PAUSE_SECONDS);
  await new Promise((resolve) => {
    setTimeout(resolve, seconds * 1000);
    signal.addEventListener("abort", resolve, { once: true });
  });
  signal.throwIfAborted();
}

/** Repeats a request while the server is busy. */
async function patiently<T>(request: () => Parameters<typeof unwrap<T>>[0], signal: AbortSignal) {
  for (let attempt = 1; ; attempt++) {
    const answer = request();
    const { response } = await answer.catch(() => ({ response: undefined }));
    if (!response || !BUSY_STATUSES.includes(response.status) || attempt === MOST_ATTEMPTS) return unwrap(answer);
    await pause(attempt, signal, response.headers.get("Retry-After"));
  }
}

async function sendBatch(items: Item[], progress: Progress, signal: AbortSignal) {
  for (const { fault, source } of items) if (fault) progress.refusals.push({ ...fault, source });
  let unsent = items.flatMap(({ listing, ...item }) => (listing ? [{ ...item, listing }] : []));
  for (let attempt = 1; unsent.length > 0; attempt++) {
    if (attempt > 1) await pause(attempt, signal);
    // The generated type of a batch's row admits no value at all.
    const body = { listings: unsent.map(({ listing }) => listing as never) };
    // Without the signal, so that a batch under way is still counted.
    const { results } = await patiently(() => api().POST("/listings/batch", { body }), signal);
    const deferred = [];
    for (const [index, item] of unsent.entries()) {
      const { status = 503, error } = results[index] ?? {};
      if (status === 201) progress.created++;
      else if (status === 200) progress.updated++;
      else if (BUSY_STATUSES.includes(status) && attempt < MOST_ATTEMPTS) deferred.push(item);
      else progress.refusals.push({ line: item.line, cause: error ?? String(status), source: item.source });
    }
    unsent = deferred;
  }
}

/** Has the file converted page by page, and sends its listings. Every row has an id, so this is safe to repeat. */
export async function importFile(file: ChosenFile, query: Query, signal: AbortSignal, report: (now: Progress) => void) {
  const progress: Progress = { created: 0, updated: 0, refusals: [] };
  let offset: number | null | undefined = 0;
  while (offset != null) {
    const pageQuery: Query = { ...query, offset };
    const page: Conversion = await patiently(() => convert(file, pageQuery, signal), signal);
    for (let start = 0; start < page.items.length; start += BATCH_ROWS) {
      signal.throwIfAborted();
      try {
        await sendBatch(page.items.slice(start, start + BATCH_ROWS), progress, signal);
      } finally {
        report({ ...progress, refusals: progress.refusals.toSorted((one, other) => one.line - other.line) });
      }
    }
    offset = page.next_offset;
  }
}
