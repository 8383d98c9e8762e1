import { useRef } from "react";

/** Gives the same `Idempotency-Key` for the same body, so that sending a form again after a lost answer is safe. */
export function useIdempotencyKey() {
  const attempt = useRef({ json: "", key: "" });
  return (body: object) => {
    const json = JSON.stringify(body);
    if (attempt.current.json !== json)
      attempt.current = { json, key: crypto.getRandomValues(new Uint32Array(4)).join("-") };
    return { "Idempotency-Key": attempt.current.key };
  };
}
