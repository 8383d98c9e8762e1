import "../styles/messages.css";

import { MessageCircle } from "lucide-react";
import { Link } from "wouter";
import { POLL_MS, usePages } from "../api/hooks";
import type { Schemas } from "../api/types";
import { t } from "../i18n";
import { dateTime } from "../i18n/format";
import { Avatar } from "../ui/Avatar";
import { Empty, PagedList } from "../ui/States";
import { conversationPath, loadConversations, nameOf, otherSide } from "./conversations";

function Row({ conversation }: { conversation: Schemas["Conversation"] }) {
  const { last_message: last, unread } = conversation;
  const name = nameOf(otherSide(conversation));
  return (
    <li className="conversation-row">
      <Avatar name={name} />
      <div className="grow">
        <Link className="title" href={conversationPath(conversation.id)}>
          {name} · {conversation.listing_title ?? t("listing.gone")}
        </Link>
        {last && (
          <p className={unread > 0 ? "ellipsis" : "ellipsis muted"}>
            {last.role === conversation.role ? t("messages.yours", { text: last.text }) : last.text}
          </p>
        )}
        <small className="muted">{dateTime(conversation.updated_at)}</small>
      </div>
      {unread > 0 && (
        <span className="count" role="img" aria-label={t("messages.unread", { count: unread })}>
          {unread}
        </span>
      )}
    </li>
  );
}

export function ConversationList() {
  const pages = usePages("conversations", (cursor) => loadConversations({ cursor }), POLL_MS);
  const empty = <Empty icon={MessageCircle} title={t("messages.none")} text={t("messages.noneText")} />;
  return (
    <>
      <h1>{t("nav.messages")}</h1>
      <PagedList pages={pages} empty={empty}>
        {(conversation) => <Row key={conversation.id} conversation={conversation} />}
      </PagedList>
    </>
  );
}
