import { CalendarDays } from "lucide-react";
import { useEffect, useRef } from "react";
import { Link } from "wouter";
import type { Pages } from "../api/hooks";
import type { Schemas } from "../api/types";
import { t } from "../i18n";
import { dateTime, period } from "../i18n/format";
import { StatusBadge } from "../ui/Badges";
import { nameOf } from "./conversations";

type Entry = Schemas["ConversationEntry"];
type Conversation = Schemas["Conversation"];

/** A reader who has scrolled up further than this is left there when a message arrives. */
const FOLLOWS_WITHIN_PX = 200;

function EntryItem({ entry, conversation }: { entry: Entry; conversation: Conversation }) {
  if (entry.kind === "booking")
    return (
      <li className="thread-booking row tight">
        <CalendarDays />
        <Link href="/dashboard/bookings">{t("messages.booking", { time: period(entry.start, entry.end) })}</Link>
        <StatusBadge status={entry.status} />
      </li>
    );
  // An admin is on neither side, and sees the seller's messages on the right.
  const isOwn = entry.role === (conversation.role ?? "seller");
  return (
    <li className={isOwn ? "bubble own" : "bubble"}>
      <p className="prose">{entry.text}</p>
      <small className="muted">
        {entry.user_name ?? nameOf(conversation[entry.role])} · {dateTime(entry.created_at)}
      </small>
    </li>
  );
}

/** The entries come newest first, and are shown oldest first. */
export function Thread({ pages, conversation }: { pages: Pages<Entry>; conversation: Conversation }) {
  const entries = pages.items ?? [];
  const newest = entries[0];
  const scroller = useRef<HTMLDivElement>(null);
  const isOwn = newest?.kind === "message" && newest.role === conversation.role;
  useEffect(() => {
    // The column is reversed, so 0 is its bottom.
    const element = scroller.current;
    if (element && (isOwn || element.scrollTop > -FOLLOWS_WITHIN_PX)) element.scrollTo(0, 0);
  }, [newest?.id, isOwn]);
  return (
    <div ref={scroller} className="thread panel" role="log" aria-label={t("nav.messages")} tabIndex={0}>
      <div className="stack">
        {pages.loadMore && (
          <button className="button small" onClick={pages.loadMore}>
            {t("messages.earlier")}
          </button>
        )}
        <ul>
          {[...entries].reverse().map((entry) => (
            <EntryItem key={entry.id} entry={entry} conversation={conversation} />
          ))}
        </ul>
      </div>
    </div>
  );
}
