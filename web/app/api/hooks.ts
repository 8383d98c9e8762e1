import { useState } from "react";
import useSWR, { type SWRConfiguration } from "swr";
import useSWRInfinite from "swr/infinite";
import { session } from "./session";

/** Loads data and caches it under the signed-in user's id, so that one user never sees another's. */
export function useLoad<T>(key: unknown[] | null, load: () => Promise<T>, options?: SWRConfiguration<T>) {
  const user = session.useValue();
  return useSWR<T, unknown>(key && [user?.id, user?.isAdmin, ...key], load, options);
}

interface Page<T> {
  results: T[];
  next_cursor?: string | null;
}

/** Loads a list page by page, following the API's `next_cursor`. */
export function usePages<T>(name: string, load: (cursor?: string) => Promise<Page<T>>, refreshInterval?: number) {
  const user = session.useValue();
  const { data, error, size, setSize, mutate } = useSWRInfinite<Page<T>, unknown>(
    (_, previous: Page<T> | null) =>
      previous && !previous.next_cursor ? null : [user?.id, name, previous?.next_cursor],
    ([, , cursor]: [unknown, string, string?]) => load(cursor),
    { revalidateAll: true, revalidateOnMount: true, refreshInterval },
  );
  return {
    items: data?.flatMap((page) => page.results),
    error,
    loadMore: data?.at(-1)?.next_cursor ? () => void setSize(size + 1) : undefined,
    reload: () => mutate(),
  };
}

export type Pages<T> = ReturnType<typeof usePages<T>>;

/** How often the inbox and the bookings are reloaded while the tab is visible. */
export const POLL_MS = 10_000;

/** Runs a write, and keeps whether it is under way and how it failed. */
export function useAction() {
  const [isBusy, setBusy] = useState(false);
  const [error, setError] = useState<unknown>();
  async function run(action: () => Promise<unknown>) {
    setBusy(true);
    setError(undefined);
    try {
      await action();
    } catch (failure) {
      setError(failure);
    } finally {
      setBusy(false);
    }
  }
  return { run, isBusy, error };
}
