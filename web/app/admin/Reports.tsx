import { ShieldCheck } from "lucide-react";
import { useState } from "react";
import { api, unwrap } from "../api/client";
import { usePages } from "../api/hooks";
import type { Schemas } from "../api/types";
import { t } from "../i18n";
import { Empty, PagedList } from "../ui/States";
import { ReportRow } from "./ReportRow";

const STATUSES = ["open", "resolved"] as const satisfies Schemas["ReportStatus"][];

export function Reports() {
  const [status, setStatus] = useState<Schemas["ReportStatus"]>("open");
  const pages = usePages(`reports/${status}`, (cursor) =>
    unwrap(api().GET("/admin/reports", { params: { query: { status, cursor } } })),
  );
  return (
    <>
      <h1>{t("nav.reports")}</h1>
      <div className="tabs">
        {STATUSES.map((tab) => (
          <button key={tab} aria-pressed={tab === status} onClick={() => setStatus(tab)}>
            {t(`reports.${tab}`)}
          </button>
        ))}
      </div>
      <PagedList pages={pages} empty={<Empty icon={ShieldCheck} title={t(`reports.none.${status}`)} />}>
        {(report) => <ReportRow key={report.id} report={report} reload={pages.reload} />}
      </PagedList>
    </>
  );
}
