import type { Schemas } from "../api/types";

/** Whether it closes on the next day. Times are `HH:MM`, and an input that is still empty has none. */
export const closesNextDay = ({ from, to }: Schemas["Opening"]) => to !== "" && to < from;
