import { BellPlus } from "lucide-react";
import { Link } from "wouter";
import { api, unwrap } from "../api/client";
import { session } from "../api/session";
import type { Understood } from "../api/types";
import { signInPath } from "../auth/paths";
import { categoryLabel } from "../categories/labels";
import { useCategories } from "../categories/useCategories";
import { t } from "../i18n";
import { Dialog } from "../ui/Dialog";
import { Check, Field, Form, text } from "../ui/Form";
import { toast } from "../ui/Toast";
import { apiQuery, changed, spelledOut, useSearchState } from "./query";

interface ButtonProps {
  onClick: () => void;
  /** A full button, whose label also shows on a phone. */
  isProminent?: boolean;
}

export function SaveSearchButton({ onClick, isProminent }: ButtonProps) {
  const className = isProminent ? "button" : "chip";
  const label = (
    <>
      <BellPlus />
      <span className={isProminent ? undefined : "wide-only"}>{t("saved.open")}</span>
    </>
  );
  if (!session.useValue())
    return (
      <Link className={className} href={signInPath()}>
        {label}
      </Link>
    );
  return (
    <button type="button" className={className} aria-haspopup="dialog" onClick={onClick}>
      {label}
    </button>
  );
}

/** Apart from its button, which moves when an empty page comes or goes and would take an open dialog with it. */
export function SaveSearchDialog({ understood, onClose }: { understood?: Understood | null; onClose: () => void }) {
  const { params } = useSearchState();
  const categories = useCategories();
  async function save(form: FormData) {
    // A saved search takes its words literally, so conditions among them are saved as parameters.
    const query = apiQuery(changed(params, spelledOut(understood)), ["page", "meaning", "understand"]);
    const saved = form.has("meaning") ? { ...query, meaning: true } : query;
    await unwrap(api().POST("/me/saved-searches", { body: { name: text(form, "name"), params: saved } }));
    toast(t("saved.done"));
  }
  return (
    <Dialog title={t("saved.open")} onClose={onClose}>
      {(close) => (
        <Form submit={t("common.save")} onSubmit={(form) => save(form).then(close)}>
          <Field label={t("common.name")} hint={t("saved.explain")}>
            {(control) => (
              <input
                {...control}
                name="name"
                required
                maxLength={255}
                defaultValue={params.get("q") ?? categoryLabel(categories, params.get("category") ?? "")}
              />
            )}
          </Field>
          {params.has("q") && <Check name="meaning" label={t("saved.byMeaning")} defaultChecked />}
        </Form>
      )}
    </Dialog>
  );
}
