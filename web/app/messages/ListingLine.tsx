import { useEffect } from "react";
import { Link } from "wouter";
import { api, isNotFound, unwrap } from "../api/client";
import { useAction } from "../api/hooks";
import { listingOf, listingParams, listingPath, type Schemas } from "../api/types";
import { useListing } from "../api/useListing";
import { t } from "../i18n";
import { StatusBadge } from "../ui/Badges";
import { Picture } from "../ui/Picture";
import { Price } from "../ui/Price";
import { ErrorNote } from "../ui/States";

const NOT_FOR_SALE = ["wanted", "lend", "rent", "skill"];

/** What a conversation is about. The listing is read again with each message, since a sale often comes with one. */
export function ListingLine({ conversation }: { conversation: Schemas["Conversation"] }) {
  const ref = listingOf(conversation);
  const { data, error: loadError, mutate } = useListing(ref);
  const { run, isBusy, error } = useAction();
  useEffect(() => void mutate(), [conversation.updated_at, mutate]);
  const isGone = isNotFound(loadError);
  const listing = isGone ? undefined : data;
  const status = listing?.status ?? "active";
  const isForSale =
    status === "active" && ref.type !== "service" && !NOT_FOR_SALE.includes(listing?.listing_type ?? "");
  const markSold = () =>
    unwrap(api().PATCH("/listings/{type}/{id}", { ...listingParams(ref), body: { status: "sold" } })).then(() =>
      mutate(),
    );
  return (
    <ul className="rows">
      <li>
        {listing && <Picture of={listing} url={listing.images?.[0]} />}
        <div className="grow">
          {listing ? (
            <Link className="title" href={listingPath(ref)}>
              {listing.title}
            </Link>
          ) : (
            <span className="title">{conversation.listing_title ?? t("listing.gone")}</span>
          )}
          <div className="row tight">
            {listing && <Price of={{ currency: "EUR", ...listing }} />}
            {status !== "active" && <StatusBadge status={status} />}
            {isGone && <span className="muted">{t("messages.listingGone")}</span>}
          </div>
          <ErrorNote error={error} />
        </div>
        {listing && isForSale && conversation.role === "seller" && (
          <button className="button small" disabled={isBusy} onClick={() => run(markSold)}>
            {t("messages.markSold")}
          </button>
        )}
      </li>
    </ul>
  );
}
