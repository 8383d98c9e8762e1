import { useEffect, useState } from "react";

const DEBOUNCE_MS = 150;

/** The text, once the typing has paused. */
export function useDebounced(typed: string) {
  const [settled, setSettled] = useState(typed);
  useEffect(() => {
    const timer = setTimeout(() => setSettled(typed), DEBOUNCE_MS);
    return () => clearTimeout(timer);
  }, [typed]);
  return settled;
}
