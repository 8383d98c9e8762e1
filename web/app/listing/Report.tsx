import { Flag } from "lucide-react";
import { api, unwrap } from "../api/client";
import { listingParams, reviewParams, type ListingRef } from "../api/types";
import { t } from "../i18n";
import { DialogButton } from "../ui/Dialog";
import { Field, Form, text } from "../ui/Form";
import { toast } from "../ui/Toast";

/** Reports the listing, or one of its reviews if `reviewId` is given. */
export function ReportButton({ listing, reviewId }: { listing: ListingRef; reviewId?: string }) {
  async function report(form: FormData) {
    const body = { reason: text(form, "reason") };
    await unwrap(
      reviewId
        ? api().POST("/listings/{type}/{id}/reviews/{review_id}/reports", { ...reviewParams(listing, reviewId), body })
        : api().POST("/listings/{type}/{id}/reports", { ...listingParams(listing), body }),
    );
    toast(t("report.sent"));
  }
  const title = t(reviewId ? "report.review" : "report.open");
  return (
    <DialogButton
      className="link"
      label={
        <>
          <Flag />
          {title}
        </>
      }
      title={title}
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
