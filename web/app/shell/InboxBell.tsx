import { Bell } from "lucide-react";
import { Link } from "wouter";
import { useUnread } from "../api/useUnread";
import { t } from "../i18n";

export function InboxBell() {
  const count = useUnread().data ?? 0;
  return (
    <Link
      className="button icon quiet"
      href="/dashboard/inbox"
      aria-label={count > 0 ? t("inbox.unread", { count }) : t("nav.inbox")}
    >
      <Bell />
      {count > 0 && <span className="count">{count > 99 ? "99+" : count}</span>}
    </Link>
  );
}
