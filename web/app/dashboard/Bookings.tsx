import { ArrowDownLeft, ArrowUpRight, CalendarDays } from "lucide-react";
import { useState } from "react";
import { Link } from "wouter";
import { api, unwrap } from "../api/client";
import { POLL_MS, useAction, usePages } from "../api/hooks";
import { idParams, listingOf, listingPath, type Schemas } from "../api/types";
import { t } from "../i18n";
import { dateTime, period } from "../i18n/format";
import { StatusBadge } from "../ui/Badges";
import { ConfirmButton } from "../ui/Dialog";
import { Empty, ErrorNote, PagedList } from "../ui/States";

function Row({ booking, reload }: { booking: Schemas["Booking"]; reload: () => Promise<unknown> }) {
  const { run, isBusy, error } = useAction();
  const isMine = booking.role === "customer";
  const move = (status: Schemas["BookingStatus"]) =>
    unwrap(api().PATCH("/bookings/{id}", { ...idParams(booking.id), body: { status } })).then(reload);
  return (
    <li>
      <span className="row-icon">{isMine ? <ArrowUpRight /> : <ArrowDownLeft />}</span>
      <div className="grow">
        <div className="row tight">
          <Link className="title" href={listingPath(listingOf(booking))}>
            {booking.listing_title ?? t("listing.gone")}
          </Link>
          <StatusBadge status={booking.status} />
        </div>
        <p>{period(booking.start, booking.end)}</p>
        <p className="muted">
          {[t(`bookings.${booking.role}`), isMine ? booking.provider_name : booking.customer_name]
            .filter(Boolean)
            .join(" · ")}
        </p>
        {booking.message && <p className="prose quote">{booking.message}</p>}
        {booking.lapses_at && (
          <small className="muted">{t("bookings.answerBy", { time: dateTime(booking.lapses_at) })}</small>
        )}
        {booking.lapsed && <small className="muted">{t("bookings.lapsed")}</small>}
        <ErrorNote error={error} />
      </div>
      <div className="row tight">
        {booking.next_statuses.map((status) =>
          status === "cancelled" ? (
            <ConfirmButton
              key={status}
              label={t("bookings.to.cancelled")}
              question={t("bookings.cancelQuestion")}
              onConfirm={() => move(status)}
            />
          ) : (
            status !== "requested" && (
              <button
                key={status}
                className={status === "declined" ? "button small" : "button small primary"}
                disabled={isBusy}
                onClick={() => run(() => move(status))}
              >
                {t(`bookings.to.${status}`)}
              </button>
            )
          ),
        )}
      </div>
    </li>
  );
}

export function Bookings() {
  const [role, setRole] = useState<Schemas["BookingRole"]>();
  const pages = usePages(
    `bookings/${role}`,
    (cursor) => unwrap(api().GET("/me/bookings", { params: { query: { role, cursor } } })),
    POLL_MS,
  );
  return (
    <>
      <h1>{t("nav.bookings")}</h1>
      <div className="tabs">
        {([undefined, "customer", "provider"] as const).map((side) => (
          <button key={side ?? "all"} aria-pressed={side === role} onClick={() => setRole(side)}>
            {t(side ? `bookings.${side}` : "types.all")}
          </button>
        ))}
      </div>
      <PagedList
        pages={pages}
        empty={<Empty icon={CalendarDays} title={t("bookings.none")} text={t("bookings.noneText")} />}
      >
        {(booking) => <Row key={booking.id} booking={booking} reload={pages.reload} />}
      </PagedList>
    </>
  );
}
