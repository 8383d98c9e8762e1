import { BellPlus } from "lucide-react";
import { Link } from "wouter";
import { api, unwrap } from "../api/client";
import { session } from "../api/session";
import { signInPath } from "../auth/paths";
import { t } from "../i18n";
import { DialogButton } from "../ui/Dialog";
import { Field, Form, text } from "../ui/Form";
import { toast } from "../ui/Toast";
import { apiQuery, useSearchState } from "./query";

export function SaveSearch() {
  const { params } = useSearchState();
  const label = (
    <>
      <BellPlus />
      <span className="wide-only">{t("saved.open")}</span>
    </>
  );
  async function save(form: FormData) {
    await unwrap(
      api().POST("/me/saved-searches", { body: { name: text(form, "name"), params: apiQuery(params, ["page"]) } }),
    );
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
        </Form>
      )}
    </DialogButton>
  );
}
