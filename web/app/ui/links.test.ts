import { expect, test } from "vitest";
import { contactUrl } from "./links";

test.each([
  ["ann@example.com", "mailto:ann@example.com"],
  ["+353 (1) 555-0100", "tel:+35315550100"],
  ["https://example.com/shop", "https://example.com/shop"],
  ["javascript:alert(1)", undefined],
  ["javascript://https://example.com/%0aalert(1)", undefined],
  ["data:text/html,hello", undefined],
  ["ring the bell", undefined],
])("%s links to %s", (text, url) => expect(contactUrl(text)).toBe(url));
