import { MessageCircle } from "lucide-react";
import { Link } from "wouter";
import { t } from "../i18n";
import { MESSAGES_PATH, useUnreadMessages } from "./conversations";

export function MessagesLink() {
  const count = useUnreadMessages().data ?? 0;
  return (
    <Link
      className="button icon quiet messages-link"
      href={MESSAGES_PATH}
      aria-label={count > 0 ? t("messages.unread", { count }) : t("nav.messages")}
    >
      <MessageCircle />
      {count > 0 && <span className="count">{count > 99 ? "99+" : count}</span>}
    </Link>
  );
}
