import type { en } from "./en";

export type Key = keyof typeof en;
type NameIn<K> = K extends `field.${infer Name}` ? Name : never;
/** The API's fields and parameters that have a label. */
export type FieldName = NameIn<Key>;
type Plural = Partial<Record<Intl.LDMLPluralRule, string>> & { other: string };
type Message = string | Plural;
/** A translation needs every message but the labels of fields, which fall back on English. */
export type Messages = Record<Exclude<Key, `field.${string}`>, Message> & Partial<Record<Key, Message>>;
