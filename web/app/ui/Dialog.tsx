import { X } from "lucide-react";
import { useEffect, useId, useRef, useState, type ReactNode } from "react";
import { t } from "../i18n";
import { Form } from "./Form";

export function Dialog({
  title,
  onClose,
  children,
}: {
  title: string;
  onClose: () => void;
  children: (close: () => void) => ReactNode;
}) {
  const dialog = useRef<HTMLDialogElement>(null);
  const titleId = useId();
  useEffect(() => dialog.current?.showModal(), []);
  // Closing it natively gives the focus back to the button that opened it.
  const close = () => dialog.current?.close();
  return (
    <dialog
      ref={dialog}
      aria-labelledby={titleId}
      // React also reports here when a nested dialog closes.
      onClose={(event) => event.target === dialog.current && onClose()}
      onMouseDown={(event) => event.target === dialog.current && close()}
    >
      <header>
        <h2 id={titleId}>{title}</h2>
        <button className="button icon quiet" aria-label={t("common.close")} onClick={close}>
          <X />
        </button>
      </header>
      <div className="stack">{children(close)}</div>
    </dialog>
  );
}

interface DialogButtonProps {
  label: ReactNode;
  title: string;
  className?: string;
  children: (close: () => void) => ReactNode;
}

export function DialogButton({ label, title, className = "button", children }: DialogButtonProps) {
  const [isOpen, setOpen] = useState(false);
  return (
    <>
      <button type="button" className={className} aria-haspopup="dialog" onClick={() => setOpen(true)}>
        {label}
      </button>
      {isOpen && (
        <Dialog title={title} onClose={() => setOpen(false)}>
          {children}
        </Dialog>
      )}
    </>
  );
}

/** A button that asks before it does something that cannot be undone. */
export function ConfirmButton({
  label,
  question,
  onConfirm,
}: {
  label: string;
  question: string;
  onConfirm: () => Promise<unknown>;
}) {
  return (
    <DialogButton label={label} title={t("common.sure")} className="button small danger">
      {(close) => (
        <Form
          submit={label}
          isDestructive
          onSubmit={() => onConfirm().then(close)}
          actions={
            <button type="button" className="button" onClick={close}>
              {t("common.keep")}
            </button>
          }
        >
          <p>{question}</p>
        </Form>
      )}
    </DialogButton>
  );
}
