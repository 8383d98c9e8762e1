import { Link } from "wouter";
import type { Schemas } from "../api/types";
import { t } from "../i18n";
import { conversationPath } from "../messages/conversations";
import { BanButton } from "./BanButton";

/** A conversation can be read only while its report is open. */
export function ReportedConversation({ report, id }: { report: Schemas["Report"]; id: string }) {
  const { user_id: userId, user_name: name } = report.copy ?? {};
  return (
    <div className="row tight">
      {report.status === "open" && (
        <Link className="button small" href={conversationPath(id)}>
          {t("reports.readConversation")}
        </Link>
      )}
      {userId && <BanButton userId={userId} name={name} onBanned={() => undefined} />}
    </div>
  );
}
