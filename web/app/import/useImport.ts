import { useEffect, useRef, useState } from "react";
import type { Query } from "./choices";
import { importFile, type ChosenFile, type Progress } from "./requests";

export interface Run extends Progress {
  state: "running" | "stopped" | "done";
  error?: unknown;
}

/** Runs an import, which stops when the page is left. */
export function useImport(file: ChosenFile) {
  const [run, setRun] = useState<Run>();
  const controller = useRef<AbortController>(undefined);
  useEffect(() => () => controller.current?.abort(), []);

  async function start(query: Query) {
    const { signal } = (controller.current = new AbortController());
    const update = (change: Partial<Run>) => setRun((before) => before && { ...before, ...change });
    setRun({ state: "running", created: 0, updated: 0, refusals: [] });
    try {
      await importFile(file, query, signal, update);
      update({ state: "done" });
    } catch (error) {
      update({ state: "stopped", error: signal.aborted ? undefined : error });
    }
  }
  return { run, start, stop: () => controller.current?.abort() };
}
