import { Bell, CalendarDays, Sparkles, Star, TrendingDown } from "lucide-react";
import { Link } from "wouter";
import { api, unwrap } from "../api/client";
import { POLL_MS, useAction, usePages } from "../api/hooks";
import { listingOf, listingPath, type Schemas } from "../api/types";
import { useUnread } from "../api/useUnread";
import { t } from "../i18n";
import { dateTime, money } from "../i18n/format";
import { Empty, ErrorNote, PagedList } from "../ui/States";

type Notification = Schemas["Notification"];

function describe(notification: Notification) {
  const path = listingPath(listingOf(notification));
  switch (notification.kind) {
    case "match":
      return { Icon: Sparkles, path, news: t("inbox.match", { name: notification.matched }) };
    case "review":
      return { Icon: Star, path, news: t("inbox.review", { rating: notification.rating }) };
    case "price_drop": {
      const { old_price, price, currency } = notification;
      const prices = { from: money(old_price, currency), to: money(price, currency) };
      return { Icon: TrendingDown, path, news: t("inbox.priceDrop", prices) };
    }
    case "booking":
      return {
        Icon: CalendarDays,
        path: "/dashboard/bookings",
        news: t("inbox.booking", { status: t(`status.${notification.status}`) }),
      };
  }
}

function Row({ notification, onOpen }: { notification: Notification; onOpen: () => void }) {
  const { Icon, path, news } = describe(notification);
  return (
    <li>
      <span className="row-icon">
        <Icon />
      </span>
      <div className="grow">
        <Link className="title" href={path} onClick={onOpen}>
          {notification.listing_title ?? t("listing.gone")}
        </Link>
        <p>{news}</p>
        <small className="muted">{dateTime(notification.created_at)}</small>
      </div>
      {!notification.read && (
        <span className="badge" data-status="active">
          {t("inbox.new")}
        </span>
      )}
    </li>
  );
}

export function Inbox() {
  const pages = usePages(
    "inbox",
    (cursor) => unwrap(api().GET("/me/notifications", { params: { query: { cursor } } })),
    POLL_MS,
  );
  const unread = useUnread();
  const { run, error } = useAction();
  const markRead = (ids?: string[]) =>
    run(() =>
      unwrap(api().POST("/me/notifications/read", { body: { ids } })).then(() =>
        Promise.all([unread.mutate(), pages.reload()]),
      ),
    );
  return (
    <>
      <div className="spread wrap">
        <h1>{t("nav.inbox")}</h1>
        {!!unread.data && (
          <button className="button small" onClick={() => markRead()}>
            {t("inbox.markRead")}
          </button>
        )}
      </div>
      <ErrorNote error={error} />
      <PagedList pages={pages} empty={<Empty icon={Bell} title={t("inbox.none")} text={t("inbox.noneText")} />}>
        {(notification) => (
          <Row key={notification.id} notification={notification} onOpen={() => markRead([notification.id])} />
        )}
      </PagedList>
    </>
  );
}
