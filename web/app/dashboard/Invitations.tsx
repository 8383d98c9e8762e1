import { MailPlus } from "lucide-react";
import { api, unwrap } from "../api/client";
import { useAction } from "../api/hooks";
import type { Schemas } from "../api/types";
import { useInvitations } from "../api/useInvitations";
import { t } from "../i18n";
import { ErrorNote, PagedList } from "../ui/States";

function Row({ invitation, reload }: { invitation: Schemas["Invitation"]; reload: () => Promise<unknown> }) {
  const { run, isBusy, error } = useAction();
  const params = { path: { organization_id: invitation.organization_id } };
  const accept = () => unwrap(api().POST("/me/invitations/{organization_id}/accept", { params })).then(reload);
  const decline = () => unwrap(api().DELETE("/me/invitations/{organization_id}", { params })).then(reload);
  return (
    <li>
      <span className="row-icon">
        <MailPlus />
      </span>
      <div className="grow">
        <span className="title">{invitation.organization_name}</span>
        <p className="muted">{t("invitations.explain")}</p>
        <ErrorNote error={error} />
      </div>
      <div className="row tight">
        <button className="button small primary" disabled={isBusy} onClick={() => run(accept)}>
          {t("invitations.accept")}
        </button>
        <button className="button small" disabled={isBusy} onClick={() => run(decline)}>
          {t("invitations.decline")}
        </button>
      </div>
    </li>
  );
}

/** The invitations, then a heading for the list that follows them. Shows nothing while there are none. */
export function Invitations({ onAnswered }: { onAnswered: () => Promise<unknown> }) {
  const pages = useInvitations();
  if (!pages.items?.length && !pages.loadMore) return <ErrorNote error={pages.error} />;
  const reload = () => Promise.all([pages.reload(), onAnswered()]);
  return (
    <>
      <section className="stack" aria-label={t("invitations.title")}>
        <h2>{t("invitations.title")}</h2>
        <PagedList pages={pages} empty={null}>
          {(invitation) => <Row key={invitation.organization_id} invitation={invitation} reload={reload} />}
        </PagedList>
      </section>
      <h2>{t("organizations.yours")}</h2>
    </>
  );
}
