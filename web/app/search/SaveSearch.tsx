import { BellPlus } from "lucide-react";
import { Link } from "wouter";
import { api, unwrap } from "../api/client";
import { session } from "../api/session";
import type { SearchPage } from "../api/types";
import { signInPath } from "../auth/paths";
import { t } from "../i18n";
import { DialogButton } from "../ui/Dialog";
import { Check, Field, Form, text } from "../ui/Form";
import { toast } from "../ui/Toast";
import { apiQuery, changed, spelledOut, useSearchState } from "./query";

export function SaveSearch({ understood }: Pick<SearchPage, "understood">) {
  const { params } = useSearchState();
  const label = (
    <>
      <BellPlus />
      <span className="wide-only">{t("saved.open")}</span>
    </>
  );
  async function save(form: FormData) {
    // A saved search takes its words literally, so conditions among them are saved as parameters.
    const query = apiQuery(changed(params, spelledOut(understood)), ["page", "meaning"]);
    const saved = form.has("meaning") ? { ...query, meaning: true } : query;
    await unwrap(api().POST("/me/saved-searches", { body: { name: text(form, "name"), params: saved } }));
    toast(t("saved.done"));
  }
  if (!session.useValue())
    return (
      <Link className="chip" href={signInPath()}>
        {label}
      </Link>
    );
  return (
    <DialogButton className="chip" label={label} title={t("saved.open")}>
      {(close) => (
        <Form submit={t("common.save")} onSubmit={(form) => save(form).then(close)}>
          <Field label={t("common.name")} hint={t("saved.explain")}>
            {(control) => (
              <input
                {...control}
                name="name"
                required
                maxLength={255}
                defaultValue={params.get("q") ?? params.get("category") ?? ""}
              />
            )}
          </Field>
          {params.has("q") && <Check name="meaning" label={t("saved.byMeaning")} defaultChecked />}
        </Form>
      )}
    </DialogButton>
  );
}
