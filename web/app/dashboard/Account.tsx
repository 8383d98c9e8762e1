import { LogOut } from "lucide-react";
import { useLocation } from "wouter";
import { api, unwrap } from "../api/client";
import { session } from "../api/session";
import { signOut } from "../auth/lifecycle";
import { t } from "../i18n";
import { Avatar } from "../ui/Avatar";
import { ConfirmButton } from "../ui/Dialog";

export function Account() {
  const user = session.useValue();
  const [, navigate] = useLocation();
  function leave() {
    navigate("/");
    return signOut();
  }
  return (
    <>
      <h1>{t("nav.account")}</h1>
      <section className="panel stack">
        <div className="row nowrap">
          <Avatar name={user?.name ?? ""} />
          <h2>{user?.name}</h2>
        </div>
        <p className="muted">
          {t("account.id")} <code>{user?.id}</code>
        </p>
        <div className="row">
          <button className="button" onClick={leave}>
            <LogOut />
            {t("auth.signOut")}
          </button>
        </div>
      </section>
      <section className="panel stack">
        <h2>{t("account.data")}</h2>
        <p className="muted">{t("account.eraseText")}</p>
        <div className="row">
          <ConfirmButton
            label={t("account.erase")}
            question={t("account.eraseText")}
            onConfirm={() => unwrap(api().DELETE("/me")).then(leave)}
          />
        </div>
      </section>
    </>
  );
}
