import { BellPlus } from "lucide-react";
import { Link } from "wouter";
import { api, unwrap } from "../api/client";
import { session } from "../api/session";
import type { Understood } from "../api/types";
import { signInPath } from "../auth/paths";
import { categoryLabel } from "../categories/labels";
import { useCategories } from "../categories/useCategories";
import { t } from "../i18n";
import { DialogButton } from "../ui/Dialog";
import { Check, Field, Form, text } from "../ui/Form";
import { toast } from "../ui/Toast";
import { apiQuery, changed, spelledOut, useSearchState } from "./query";

interface Props {
  understood?: Understood | null;
  /** A full button, whose label also shows on a phone. */
  isProminent?: boolean;
}

export function SaveSearch({ understood, isProminent }: Props) {
  const { params } = useSearchState();
  const categories = useCategories();
  const className = isProminent ? "button" : "chip";
  const label = (
    <>
      <BellPlus />
      <span className={isProminent ? undefined : "wide-only"}>{t("saved.open")}</span>
    </>
  );
  async function save(form: FormData) {
    // A saved search takes its words literally, so conditions among them are saved as parameters.
    const query = apiQuery(changed(params, spelledOut(understood)), ["page", "meaning", "understand"]);
    const saved = form.has("meaning") ? { ...query, meaning: true } : query;
    await unwrap(api().POST("/me/saved-searches", { body: { name: text(form, "name"), params: saved } }));
    toast(t("saved.done"));
  }
  if (!session.useValue())
    return (
      <Link className={className} href={signInPath()}>
        {label}
      </Link>
    );
  return (
    <DialogButton className={className} label={label} title={t("saved.open")}>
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
    </DialogButton>
  );
}
