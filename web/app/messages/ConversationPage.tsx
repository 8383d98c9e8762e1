import "../styles/messages.css";

import { useEffect } from "react";
import { api, ApiError, unwrap } from "../api/client";
import { useLoad, usePages } from "../api/hooks";
import { poll } from "../api/polling";
import { idParams } from "../api/types";
import { t } from "../i18n";
import { NotFound } from "../ui/NotFound";
import { ErrorNote, Failure, Loading } from "../ui/States";
import { Composer } from "./Composer";
import { nameOf, otherSide, useUnreadMessages } from "./conversations";
import { ListingLine } from "./ListingLine";
import { SafetyButtons } from "./SafetyButtons";
import { Thread } from "./Thread";

/** While the tab is visible. */
const THREAD_POLL_MS = 4_000;
const REPLY_MARGIN_PX = 16;

const loadEntries = (id: string, cursor?: string) =>
  poll(["entries", id, cursor], (header) =>
    api().GET("/conversations/{id}/messages", { params: { path: { id }, query: { cursor }, header } }),
  );

/** On a phone the box for a reply starts below the screen. This waits for the app to scroll a new page to its top. */
function bringIntoView(element: HTMLElement | null) {
  requestAnimationFrame(() => {
    const hidden = (element?.getBoundingClientRect().bottom ?? 0) + REPLY_MARGIN_PX - innerHeight;
    if (hidden > 0) scrollBy(0, hidden);
  });
}

/** Marks the messages up to this number, so that one which is still on its way to the screen stays unread. */
function useMarkRead(id: string, upTo: number | undefined) {
  const { mutate: recount } = useUnreadMessages();
  useEffect(() => {
    if (upTo === undefined) return;
    // If it fails, the count in the header stays, and the next message or visit tries again.
    const marked = unwrap(api().POST("/conversations/{id}/read", { ...idParams(id), body: { up_to: upTo } }));
    marked.then(() => recount()).catch(() => undefined);
  }, [id, upTo, recount]);
}

export function ConversationPage({ params: { id } }: { params: { id: string } }) {
  const details = useLoad(["conversation", id], () => unwrap(api().GET("/conversations/{id}", idParams(id))));
  const pages = usePages(`conversation/${id}`, (cursor) => loadEntries(id, cursor), THREAD_POLL_MS);
  const { data: conversation, mutate: reloadDetails } = details;
  const messages = pages.items?.filter((entry) => entry.kind === "message");
  const newestId = messages?.[0]?.id;
  const lastReceived = conversation?.role && messages?.find(({ role }) => role !== conversation.role);
  useMarkRead(id, lastReceived?.number);
  useEffect(() => void reloadDetails(), [newestId, reloadDetails]);

  const error = details.error ?? pages.error;
  if (error instanceof ApiError && [403, 404].includes(error.status)) return <NotFound />;
  if (!conversation || !pages.items)
    return error ? <Failure error={error} retry={() => Promise.all([reloadDetails(), pages.reload()])} /> : <Loading />;
  const other = otherSide(conversation);
  const closedNote = conversation.blocked_user_ids.length > 0 ? "messages.blocked" : "messages.closed";
  return (
    <>
      <div className="spread wrap">
        <h1>{conversation.role ? nameOf(other) : `${nameOf(conversation.buyer)} · ${nameOf(conversation.seller)}`}</h1>
        {conversation.role && (
          <SafetyButtons
            conversation={conversation}
            otherUserId={other.user_id ?? lastReceived?.user_id}
            reload={reloadDetails}
          />
        )}
      </div>
      <ListingLine conversation={conversation} />
      <Thread pages={pages} conversation={conversation} />
      <ErrorNote error={error} />
      {conversation.can_write && (
        <div ref={bringIntoView}>
          <Composer
            send={async (body, header) => {
              await unwrap(api().POST("/conversations/{id}/messages", { params: { path: { id }, header }, body }));
              void pages.reload();
            }}
          />
        </div>
      )}
      {!conversation.can_write && conversation.role && <p className="note">{t(closedNote)}</p>}
    </>
  );
}
