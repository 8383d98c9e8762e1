import { useState } from "react";
import { Link } from "wouter";
import { api, isNotFound, unwrap } from "../api/client";
import { useAction } from "../api/hooks";
import { idParams, listingOf, listingPath, type Schemas } from "../api/types";
import { useListing } from "../api/useListing";
import { t, type Key } from "../i18n";
import { dateTime } from "../i18n/format";
import { StatusBadge } from "../ui/Badges";
import { Field } from "../ui/Form";
import { ErrorNote } from "../ui/States";
import { BanButton } from "./BanButton";
import { ReportedConversation } from "./ReportedConversation";
import { ReportedCopy } from "./ReportedCopy";

type Report = Schemas["Report"];

interface Choice {
  resolution: Schemas["Resolution"];
  label: Key;
  isSevere?: boolean;
  /** Not offered once the listing has been deleted. */
  needsListing?: boolean;
}

const DISMISS: Choice = { resolution: "dismissed", label: "reports.dismiss" };
const MARK_HANDLED: Choice = { resolution: "handled", label: "reports.markHandled" };

const CHOICES: Record<Schemas["ReportKind"], Choice[]> = {
  listing: [
    DISMISS,
    MARK_HANDLED,
    { resolution: "suspended", label: "reports.suspend", isSevere: true, needsListing: true },
  ],
  review: [
    DISMISS,
    MARK_HANDLED,
    { resolution: "removed", label: "reviews.remove", isSevere: true, needsListing: true },
  ],
  conversation: [DISMISS, MARK_HANDLED],
  repost: [
    { resolution: "dismissed", label: "editor.publish", needsListing: true },
    MARK_HANDLED,
    { resolution: "suspended", label: "reports.keepSuspended", isSevere: true, needsListing: true },
  ],
};

interface Props {
  report: Report;
  reload: () => Promise<unknown>;
}

function Decision({ report, reload, isDeleted }: Props & { isDeleted: boolean }) {
  const { run, isBusy, error } = useAction();
  const [note, setNote] = useState("");
  function resolve(resolution: Schemas["Resolution"]) {
    const body = { resolution, note: note.trim() || undefined };
    return unwrap(api().PATCH("/admin/reports/{id}", { ...idParams(report.id), body })).then(reload);
  }
  const choices = CHOICES[report.kind ?? "listing"].filter((choice) => !(isDeleted && choice.needsListing));
  return (
    <>
      <Field label={t("reports.note")}>
        {(control) => (
          <input {...control} value={note} maxLength={2000} onChange={({ target }) => setNote(target.value)} />
        )}
      </Field>
      <ErrorNote error={error} />
      <div className="row tight">
        {choices.map(({ resolution, label, isSevere }) => (
          <button
            key={resolution}
            className={isSevere ? "button small danger" : "button small"}
            disabled={isBusy}
            onClick={() => run(() => resolve(resolution))}
          >
            {t(label)}
          </button>
        ))}
      </div>
    </>
  );
}

function Outcome({ report: { kind, resolution, resolved_by, resolved_at, note } }: { report: Report }) {
  const isPublished = kind === "repost" && resolution === "dismissed";
  return (
    <div>
      <p>
        <strong>{resolution && t(isPublished ? "resolution.published" : `resolution.${resolution}`)}</strong>{" "}
        <small className="muted">
          {[resolved_by, resolved_at && dateTime(resolved_at)].filter(Boolean).join(" · ")}
        </small>
      </p>
      {note && <p className="prose quote">{note}</p>}
    </div>
  );
}

function Complaint({ report }: { report: Report }) {
  const time = dateTime(report.created_at);
  const isRepost = report.kind === "repost";
  return (
    <div>
      <p className="prose quote">
        {isRepost ? t("reports.repostText") : [report.reason, report.details].filter(Boolean).join("\n")}
      </p>
      <small className="muted">
        {isRepost ? time : t("reports.by", { name: report.user_name ?? report.user_id, time })}
      </small>
    </div>
  );
}

export function ReportRow({ report, reload }: Props) {
  const { copy, kind = "listing" } = report;
  const listing = useListing(listingOf(report));
  const isDeleted = isNotFound(listing.error);
  const title = report.listing_title || t("listing.gone");
  // An organization's listing names the organization as its user once its author has been erased.
  const authorId = copy?.user_id === copy?.organization_id ? undefined : copy?.user_id;
  return (
    <li>
      <div className="grow report">
        <div className="row tight">
          <span className="badge">{t(`reports.kind.${kind}`)}</span>
          {isDeleted ? (
            <span className="title">{title}</span>
          ) : (
            <Link className="title" href={listingPath(listingOf(report))}>
              {title}
            </Link>
          )}
          {isDeleted && <StatusBadge status="deleted" />}
          {!isDeleted && listing.data?.status === "suspended" && <StatusBadge status="suspended" />}
        </div>
        <Complaint report={report} />
        {report.conversation_id ? (
          <ReportedConversation report={report} id={report.conversation_id} />
        ) : copy ? (
          <ReportedCopy copy={copy} type={report.listing_type}>
            {authorId && <BanButton userId={authorId} name={copy.user_name} onBanned={() => listing.mutate()} />}
          </ReportedCopy>
        ) : (
          <p className="muted">{t("reports.noCopy")}</p>
        )}
        {report.status === "open" ? (
          <Decision report={report} reload={reload} isDeleted={isDeleted} />
        ) : (
          <Outcome report={report} />
        )}
      </div>
    </li>
  );
}
