import { Flag, ShieldCheck } from "lucide-react";
import { Link } from "wouter";
import { api, unwrap } from "../api/client";
import { useAction, usePages } from "../api/hooks";
import { idParams, listingOf, listingPath, type Schemas } from "../api/types";
import { t } from "../i18n";
import { dateTime } from "../i18n/format";
import { Empty, ErrorNote, PagedList } from "../ui/States";

function Row({ report, reload }: { report: Schemas["Report"]; reload: () => Promise<unknown> }) {
  const { run, isBusy, error } = useAction();
  const resolve = (resolution: Schemas["Resolution"]) =>
    run(() =>
      unwrap(api().PATCH("/admin/reports/{id}", { ...idParams(report.id), body: { resolution } })).then(reload),
    );
  return (
    <li>
      <span className="row-icon">
        <Flag />
      </span>
      <div className="grow">
        <Link className="title" href={listingPath(listingOf(report))}>
          {report.listing_title}
        </Link>
        <p className="prose quote">{[report.reason, report.details].filter(Boolean).join("\n")}</p>
        <small className="muted">
          {report.user_name ?? report.user_id} · {dateTime(report.created_at)}
        </small>
        <ErrorNote error={error} />
      </div>
      <div className="row tight">
        <button className="button small" disabled={isBusy} onClick={() => resolve("dismissed")}>
          {t("reports.dismiss")}
        </button>
        <button className="button small danger" disabled={isBusy} onClick={() => resolve("suspended")}>
          {t("reports.suspend")}
        </button>
      </div>
    </li>
  );
}

export function Reports() {
  const pages = usePages("reports", (cursor) => unwrap(api().GET("/admin/reports", { params: { query: { cursor } } })));
  return (
    <>
      <h1>{t("nav.reports")}</h1>
      <PagedList pages={pages} empty={<Empty icon={ShieldCheck} title={t("reports.none")} />}>
        {(report) => <Row key={report.id} report={report} reload={pages.reload} />}
      </PagedList>
    </>
  );
}
