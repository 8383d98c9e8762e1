import { t, type Key } from "../i18n";

/** What is wrong with something typed, in the user's language. */
export class InputError extends Error {
  constructor(key: Key) {
    super(t(key));
  }
}
