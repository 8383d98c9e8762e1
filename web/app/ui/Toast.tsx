import { CircleCheck } from "lucide-react";
import { createStore } from "../store";

const SHOWN_FOR_MS = 5000;
const message = createStore("");
let timer: ReturnType<typeof setTimeout>;

/** Says that something worked. Failures are shown where they happened. */
export function toast(text: string) {
  message.set(text);
  clearTimeout(timer);
  timer = setTimeout(() => message.set(""), SHOWN_FOR_MS);
}

export function Toast() {
  const text = message.useValue();
  return (
    <div aria-live="polite">
      {text && (
        <p className="toast">
          <CircleCheck />
          {text}
        </p>
      )}
    </div>
  );
}
