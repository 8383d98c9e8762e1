import { api, unwrap } from "../api/client";
import { useAction } from "../api/hooks";
import { idParams, type Schemas } from "../api/types";
import { t } from "../i18n";
import { ConfirmButton, DialogButton } from "../ui/Dialog";
import { Field, Form, text } from "../ui/Form";
import { ErrorNote } from "../ui/States";
import { toast } from "../ui/Toast";

interface Props {
  conversation: Schemas["ConversationDetails"];
  /** Whom a block would be of. Behind an organization there is nobody to block until a member has written. */
  otherUserId?: string | null;
  reload: () => Promise<unknown>;
}

const userParams = (user: string) => ({ params: { path: { user } } });

function ReportConversation({ id }: { id: string }) {
  async function report(form: FormData) {
    const body = { reason: text(form, "reason") };
    await unwrap(api().POST("/conversations/{id}/reports", { ...idParams(id), body }));
    toast(t("report.sent"));
  }
  return (
    <DialogButton className="button small" label={t("messages.report")} title={t("messages.report")}>
      {(close) => (
        <Form submit={t("report.send")} onSubmit={(form) => report(form).then(close)}>
          <Field label={t("report.reason")} hint={t("messages.reportHint")}>
            {(control) => <textarea {...control} name="reason" rows={4} maxLength={2000} required />}
          </Field>
        </Form>
      )}
    </DialogButton>
  );
}

/** Reporting the conversation, and blocking or unblocking the other side. */
export function SafetyButtons({ conversation, otherUserId, reload }: Props) {
  const { run, isBusy, error } = useAction();
  const blocked = conversation.blocked_user_ids;
  async function unblock() {
    for (const user of blocked) await unwrap(api().DELETE("/me/blocks/{user}", userParams(user)));
    await reload();
  }
  return (
    <div className="row tight">
      <ReportConversation id={conversation.id} />
      {blocked.length > 0 && (
        <button className="button small" disabled={isBusy} onClick={() => run(unblock)}>
          {t("messages.unblock")}
        </button>
      )}
      {blocked.length === 0 && otherUserId && (
        <ConfirmButton
          label={t("messages.block")}
          question={t("messages.blockQuestion")}
          onConfirm={() => unwrap(api().PUT("/me/blocks/{user}", userParams(otherUserId))).then(reload)}
        />
      )}
      <ErrorNote error={error} />
    </div>
  );
}
