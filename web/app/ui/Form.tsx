import { useId, type ComponentProps, type ReactNode } from "react";
import { useAction } from "../api/hooks";
import { ErrorNote } from "./States";

export const text = (form: FormData, name: string) => String(form.get(name) ?? "").trim();

interface FormProps {
  submit: string;
  onSubmit: (form: FormData) => Promise<unknown>;
  isDestructive?: boolean;
  /** Buttons beside the submit button. */
  actions?: ReactNode;
  children?: ReactNode;
}

/** A short form. Its button is disabled while it is being sent, and a failure is shown above the button. */
export function Form({ submit, onSubmit, isDestructive, actions, children }: FormProps) {
  const { run, isBusy, error } = useAction();
  return (
    <form
      className="stack"
      onSubmit={(event) => {
        event.preventDefault();
        const form = new FormData(event.currentTarget);
        void run(() => onSubmit(form));
      }}
    >
      {children}
      <ErrorNote error={error} />
      <div className="row">
        <button className={`button ${isDestructive ? "destructive" : "primary"}`} disabled={isBusy}>
          {submit}
        </button>
        {actions}
      </div>
    </form>
  );
}

export interface Control {
  id: string;
  "aria-describedby"?: string;
  "aria-invalid"?: true;
}

interface FieldProps {
  label: string;
  hint?: string;
  error?: string;
  isWide?: boolean;
  children: (control: Control) => ReactNode;
}

export function Field({ label, hint, error, isWide, children }: FieldProps) {
  const id = useId();
  const note = error ?? hint;
  return (
    <div className={isWide ? "field wide" : "field"}>
      <label htmlFor={id}>{label}</label>
      {children({ id, "aria-describedby": note && `${id}-note`, "aria-invalid": error ? true : undefined })}
      {note && (
        <small id={`${id}-note`} className={error ? "field-error" : "muted"}>
          {note}
        </small>
      )}
    </div>
  );
}

export function Check({ label, ...input }: { label: ReactNode } & ComponentProps<"input">) {
  return (
    <label className="check">
      <input type="checkbox" {...input} />
      {label}
    </label>
  );
}
