import { api, unwrap } from "../api/client";
import { session } from "../api/session";
import { t } from "../i18n";
import { DialogButton } from "../ui/Dialog";
import { Field, Form, text } from "../ui/Form";
import { toast } from "../ui/Toast";

interface Props {
  /** Without it, the dialog asks for the user's id. */
  userId?: string;
  name?: string | null;
  onBanned: () => unknown;
}

/** Shown only to admins, and never for themselves. */
export function BanButton({ userId, name, onBanned }: Props) {
  const me = session.useValue();
  if (!me?.isAdmin || me.id === userId) return null;

  async function ban(form: FormData) {
    const user = userId ?? text(form, "user");
    const body = { reason: text(form, "reason") || undefined };
    await unwrap(api().PUT("/admin/bans/{user}", { params: { path: { user } }, body }));
    toast(t("bans.done", { name: name ?? user }));
    await onBanned();
  }
  const title = userId ? t("bans.banNamed", { name: name ?? userId }) : t("bans.ban");
  return (
    <DialogButton className="button small danger" label={t("bans.ban")} title={title}>
      {(close) => (
        <Form submit={t("bans.ban")} isDestructive onSubmit={(form) => ban(form).then(close)}>
          <p>{t("bans.explain")}</p>
          {!userId && (
            <Field label={t("organizations.user")}>{(control) => <input {...control} name="user" required />}</Field>
          )}
          <Field label={t("bans.reason")}>
            {(control) => <textarea {...control} name="reason" rows={3} maxLength={2000} />}
          </Field>
        </Form>
      )}
    </DialogButton>
  );
}
