import { ShieldCheck, UserRoundX } from "lucide-react";
import { Link } from "wouter";
import { api, unwrap } from "../api/client";
import { useAction, usePages } from "../api/hooks";
import { sellerPath, type Schemas } from "../api/types";
import { t } from "../i18n";
import { dateTime } from "../i18n/format";
import { Empty, ErrorNote, PagedList } from "../ui/States";
import { BanButton } from "./BanButton";

function Row({ ban, reload }: { ban: Schemas["Ban"]; reload: () => Promise<unknown> }) {
  const { run, isBusy, error } = useAction();
  const lift = () =>
    unwrap(api().DELETE("/admin/bans/{user}", { params: { path: { user: ban.user_id } } })).then(reload);
  return (
    <li>
      <span className="row-icon">
        <UserRoundX />
      </span>
      <div className="grow">
        <Link className="title" href={sellerPath(ban.user_id)}>
          {ban.user_id}
        </Link>
        {ban.reason && <p className="prose quote">{ban.reason}</p>}
        <small className="muted">{t("bans.by", { name: ban.admin_id, time: dateTime(ban.created_at) })}</small>
        <ErrorNote error={error} />
      </div>
      <button className="button small" disabled={isBusy} onClick={() => run(lift)}>
        {t("bans.lift")}
      </button>
    </li>
  );
}

export function Bans() {
  const pages = usePages("bans", (cursor) => unwrap(api().GET("/admin/bans", { params: { query: { cursor } } })));
  return (
    <>
      <div className="spread wrap">
        <h1>{t("nav.bans")}</h1>
        <BanButton onBanned={pages.reload} />
      </div>
      <PagedList pages={pages} empty={<Empty icon={ShieldCheck} title={t("bans.none")} />}>
        {(ban) => <Row key={ban.user_id} ban={ban} reload={pages.reload} />}
      </PagedList>
    </>
  );
}
