import type { paths } from "../api/schema";
import type { ListingType } from "../api/types";

export type Query = NonNullable<paths["/imports/convert"]["post"]["parameters"]["query"]>;

/** What the seller has said about a file. The server guesses the rest. */
export interface Choices extends Pick<Query, "decimal" | "dates" | "encoding" | "sheet" | "id_prefix"> {
  type: ListingType;
  /** A field, or `LEFT_OUT`, by the column's name. */
  columns: ReadonlyMap<string, string>;
  /** The value for rows that have none, by the field's name. */
  defaults: Record<string, string>;
}

export interface ChoiceProps {
  choices: Choices;
  choose: (change: Partial<Choices>) => void;
}

export const LEFT_OUT = "-";
export const NO_CHOICES: Choices = { type: "product", columns: new Map(), defaults: {} };

export const withColumn = ({ columns }: Choices, column: string, field: string) => ({
  columns: new Map(columns).set(column, field),
});

export const withDefault = ({ defaults }: Choices, field: string, value: string) => ({
  defaults: { ...defaults, [field]: value },
});

/** For the file of refused rows. It is UTF-8 without sheets, and may be too short to show its currency. */
export function choicesForRejects(choices: Choices, currency: string | null | undefined, isTable: boolean): Choices {
  return {
    ...choices,
    ...(currency && withDefault(choices, "currency", currency)),
    sheet: undefined,
    encoding: undefined,
    // A few JSON records may lack a key that was named.
    columns: isTable ? choices.columns : new Map(),
  };
}

export function queryOf({ columns, defaults, ...others }: Choices): Query {
  return {
    ...others,
    map: [...columns].map(([column, field]) => `${column}=${field}`),
    set: Object.entries(defaults).flatMap(([field, value]) => (value ? [`${field}=${value}`] : [])),
    timezone: Intl.DateTimeFormat().resolvedOptions().timeZone,
  };
}
