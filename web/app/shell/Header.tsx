import { Globe, Plus } from "lucide-react";
import { Link, useLocation, useSearch } from "wouter";
import { session } from "../api/session";
import { signInPath } from "../auth/paths";
import { chooseLanguage, LANGUAGES, t, wording, type Language } from "../i18n";
import { MessagesLink } from "../messages/MessagesLink";
import { Avatar } from "../ui/Avatar";
import { InboxBell } from "./InboxBell";

export function Header() {
  const user = session.useValue();
  const { language } = wording.useValue();
  const [path] = useLocation();
  // The sign-in link leads back to the search as it is now.
  useSearch();
  return (
    <header className="site-header">
      <Link className="brand" href="/">
        <img src="/icon.svg" alt="" width={32} height={32} />
        Nearby
      </Link>
      <nav className="row tight" aria-label={t("nav.main")}>
        <span className="language button quiet">
          <Globe />
          <span aria-hidden>{language.toUpperCase()}</span>
          <select
            aria-label={t("nav.language")}
            value={language}
            onChange={(event) => void chooseLanguage(event.target.value as Language)}
          >
            {Object.entries(LANGUAGES).map(([code, { name }]) => (
              <option key={code} value={code} lang={code}>
                {name}
              </option>
            ))}
          </select>
        </span>
        {user ? (
          <>
            <MessagesLink />
            <InboxBell />
            <Link className="button quiet account" href="/dashboard" aria-label={`${t("nav.dashboard")}: ${user.name}`}>
              <Avatar name={user.name} />
              <span className="wide-only ellipsis">{user.name}</span>
            </Link>
          </>
        ) : (
          !["/sign-in", "/auth/callback"].includes(path) && (
            <Link className="button quiet" href={signInPath()}>
              {t("auth.signIn")}
            </Link>
          )
        )}
        <Link className="button primary" href="/dashboard/new" aria-label={t("nav.post")}>
          <Plus />
          <span className="wide-only">{t("nav.post")}</span>
        </Link>
      </nav>
    </header>
  );
}
