import { Plus, Store } from "lucide-react";
import { Link } from "wouter";
import { api, unwrap } from "../api/client";
import { useAction, usePages } from "../api/hooks";
import { listingParams, listingPath, type Listing } from "../api/types";
import { t } from "../i18n";
import { date } from "../i18n/format";
import { StatusBadge } from "../ui/Badges";
import { ConfirmButton } from "../ui/Dialog";
import { Picture } from "../ui/Picture";
import { Price } from "../ui/Price";
import { Empty, ErrorNote, PagedList } from "../ui/States";
import { SuspensionNote } from "../ui/SuspensionNote";

function Row({ listing, reload }: { listing: Listing; reload: () => Promise<unknown> }) {
  const { run, isBusy, error } = useAction();
  const status = listing.status ?? "active";
  const isExpired = status === "active" && !!listing.expires_at && new Date(listing.expires_at) < new Date();
  const toggle = () =>
    unwrap(
      api().PATCH("/listings/{type}/{id}", {
        ...listingParams(listing),
        body: { status: status === "active" ? "paused" : "active" },
      }),
    ).then(reload);
  return (
    <li>
      <Picture of={listing} url={listing.images?.[0]} />
      <div className="grow">
        <Link className="title" href={listingPath(listing)}>
          {listing.title}
        </Link>
        <div className="row tight">
          <StatusBadge status={isExpired ? "expired" : status} />
          <Price of={{ currency: "EUR", ...listing }} />
          <small className="muted">{date(listing.updated_at)}</small>
        </div>
        <SuspensionNote listing={listing} />
        <ErrorNote error={error} />
      </div>
      <div className="row tight">
        <Link className="button small" href={`/dashboard/edit/${listing.type}/${listing.id}`}>
          {t("common.edit")}
        </Link>
        {status !== "suspended" && (
          <button className="button small" disabled={isBusy} onClick={() => run(toggle)}>
            {t(status === "active" ? "mine.pause" : "editor.publish")}
          </button>
        )}
        <ConfirmButton
          label={t("common.delete")}
          question={t("common.deleteQuestion", { name: listing.title })}
          onConfirm={() => unwrap(api().DELETE("/listings/{type}/{id}", listingParams(listing))).then(reload)}
        />
      </div>
    </li>
  );
}

export function MyListings() {
  const pages = usePages("my-listings", (cursor) =>
    unwrap(api().GET("/me/listings", { params: { query: { cursor } } })),
  );
  const empty = (
    <Empty icon={Store} title={t("mine.none")} text={t("mine.noneText")}>
      <Link className="button primary" href="/dashboard/new">
        <Plus />
        {t("nav.post")}
      </Link>
      <Link className="button" href="/dashboard/import">
        {t("import.title")}
      </Link>
    </Empty>
  );
  return (
    <>
      <h1>{t("nav.listings")}</h1>
      <PagedList pages={pages} empty={empty}>
        {(listing) => <Row key={listing.id} listing={listing} reload={pages.reload} />}
      </PagedList>
    </>
  );
}
