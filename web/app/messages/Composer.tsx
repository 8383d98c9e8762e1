import { useRef, useState, type KeyboardEvent } from "react";
import { ApiError } from "../api/client";
import { t } from "../i18n";
import { Field, Form } from "../ui/Form";
import { InputError } from "../ui/InputError";

interface Props {
  send: (body: { text: string }, header: { "Idempotency-Key": string }) => Promise<unknown>;
  placeholder?: string;
}

// `crypto.randomUUID` is missing on a site without HTTPS.
const freshKey = () => crypto.getRandomValues(new Uint32Array(4)).join("-");

function explained(error: unknown) {
  if (!(error instanceof ApiError)) return error;
  if (error.field === "blocked") return new InputError("messages.closed");
  return error.field === "conversations" ? new InputError("messages.tooMany") : error;
}

/** Enter sends and Shift+Enter breaks the line, except on a touch screen, whose keyboard has no Shift+Enter. */
function sendOnEnter(event: KeyboardEvent<HTMLTextAreaElement>) {
  const isTyping = event.shiftKey || event.nativeEvent.isComposing || matchMedia("(pointer: coarse)").matches;
  if (event.key !== "Enter" || isTyping) return;
  event.preventDefault();
  event.currentTarget.form?.querySelector("button")?.click();
}

export function Composer({ send, placeholder }: Props) {
  const [draft, setDraft] = useState("");
  // The same text is tried again under the same key, so an answer that was lost does not double the message.
  const unsent = useRef<{ text: string; key: string }>(undefined);
  async function submit() {
    const text = draft.trim();
    if (!text) return;
    const key = unsent.current?.text === text ? unsent.current.key : freshKey();
    unsent.current = { text, key };
    await send({ text }, { "Idempotency-Key": key }).catch((error: unknown) => Promise.reject(explained(error)));
    unsent.current = undefined;
    // What was typed meanwhile stays.
    setDraft((typed) => (typed.startsWith(draft) ? typed.slice(draft.length) : typed));
  }
  return (
    <Form submit={t("messages.send")} onSubmit={submit}>
      <Field label={t("messages.text")}>
        {(control) => (
          <textarea
            {...control}
            rows={3}
            maxLength={2000}
            placeholder={placeholder}
            value={draft}
            onChange={({ target }) => setDraft(target.value)}
            onKeyDown={sendOnEnter}
          />
        )}
      </Field>
    </Form>
  );
}
