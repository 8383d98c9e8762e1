import { Bell } from "lucide-react";
import { Link } from "wouter";
import { answer, api } from "../api/client";
import { POLL_MS, useLoad } from "../api/hooks";
import { t } from "../i18n";

export function useUnread() {
  const load = async () => (await answer(api().GET("/me/notifications", { params: { query: { limit: 1 } } }))).unread;
  return useLoad(["unread"], load, { refreshInterval: POLL_MS, revalidateOnFocus: true });
}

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
