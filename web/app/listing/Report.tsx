import { Flag } from "lucide-react";
import { api, unwrap } from "../api/client";
import { listingParams, type ListingRef } from "../api/types";
import { t } from "../i18n";
import { DialogButton } from "../ui/Dialog";
import { Field, Form, text } from "../ui/Form";
import { toast } from "../ui/Toast";

export function ReportButton({ listing }: { listing: ListingRef }) {
  async function report(form: FormData) {
    await unwrap(
      api().POST("/listings/{type}/{id}/reports", {
        ...listingParams(listing),
        body: { reason: text(form, "reason") },
      }),
    );
    toast(t("report.sent"));
  }
  return (
    <DialogButton
      className="link"
      label={
        <>
          <Flag />
          {t("report.open")}
        </>
      }
      title={t("report.open")}
    >
      {(close) => (
        <Form submit={t("report.send")} onSubmit={(form) => report(form).then(close)}>
          <Field label={t("report.reason")}>
            {(control) => <textarea {...control} name="reason" rows={4} maxLength={2000} required />}
          </Field>
        </Form>
      )}
    </DialogButton>
  );
}
