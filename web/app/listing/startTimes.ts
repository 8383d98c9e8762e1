export const MINUTE_MS = 60_000;
const STEP_MS = 30 * MINUTE_MS;

/** When a booking of this length can start within the free intervals, by the visitor's calendar day. */
export function startsByDay(free: { start: string; end: string }[], minutes: number, before: number) {
  const days = new Map<string, number[]>();
  const step = Math.min(STEP_MS, minutes * MINUTE_MS);
  for (const interval of free) {
    const opens = Date.parse(interval.start);
    const last = Date.parse(interval.end) - minutes * MINUTE_MS;
    const rounded = Math.ceil(opens / step) * step;
    // Starts are round times, unless the booking fits only at the very beginning of the interval.
    for (let start = rounded <= last ? rounded : opens; start <= last && start < before; start += step) {
      const day = new Date(start).toDateString();
      days.set(day, [...(days.get(day) ?? []), start]);
    }
  }
  return days;
}
