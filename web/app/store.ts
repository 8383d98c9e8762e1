import { useSyncExternalStore } from "react";

/** A value that lives outside React, and that components can follow. */
export function createStore<T>(value: T) {
  const listeners = new Set<() => void>();
  const subscribe = (listener: () => void) => {
    listeners.add(listener);
    return () => listeners.delete(listener);
  };
  const get = () => value;
  return {
    get,
    set(next: T) {
      value = next;
      listeners.forEach((listener) => listener());
    },
    useValue: () => useSyncExternalStore(subscribe, get),
  };
}

/** `localStorage`, which throws where the user has blocked it; then nothing is remembered. */
export const remembered = {
  get(key: string) {
    try {
      return localStorage.getItem(`nearby.${key}`);
    } catch {
      return null;
    }
  },
  set(key: string, value: string | null) {
    try {
      if (value === null) localStorage.removeItem(`nearby.${key}`);
      else localStorage.setItem(`nearby.${key}`, value);
    } catch {
      // The value is not stored, so the choice lasts only until the page is closed.
    }
  },
};
