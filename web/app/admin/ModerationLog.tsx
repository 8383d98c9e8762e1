import { ScrollText } from "lucide-react";
import { Link } from "wouter";
import { api, isNotFound, unwrap } from "../api/client";
import { usePages } from "../api/hooks";
import { listingPath, sellerPath, type ListingRef, type Schemas } from "../api/types";
import { useListing } from "../api/useListing";
import { t } from "../i18n";
import { dateTime } from "../i18n/format";
import { Empty, PagedList } from "../ui/States";

/** The log names a listing only by its id, so its title is looked up. */
function ListingLink({ listing }: { listing: ListingRef }) {
  const { data, error } = useListing(listing);
  if (isNotFound(error)) return <span className="muted">{t("listing.gone")}</span>;
  return <Link href={listingPath(listing)}>{data?.title ?? listing.id}</Link>;
}

function Row({ entry }: { entry: Schemas["ModerationEntry"] }) {
  const { listing_id, listing_type, user_id, organization_id, resolution } = entry;
  return (
    <li>
      <div className="grow">
        <div className="row tight">
          <span className="title">{t(`moderation.${entry.action}`)}</span>
          {resolution && <span className="badge">{t(`resolution.${resolution}`)}</span>}
        </div>
        {listing_id && listing_type && (
          <p>
            <ListingLink listing={{ type: listing_type, id: listing_id }} />
          </p>
        )}
        {user_id && user_id !== organization_id && (
          <p>
            {t("moderation.user")} <Link href={sellerPath(user_id)}>{user_id}</Link>
          </p>
        )}
        {organization_id && (
          <p>
            {t("field.organization_id")}: <code>{organization_id}</code>
          </p>
        )}
        {entry.note && <p className="prose quote">{entry.note}</p>}
        <small className="muted">
          {entry.admin_name ?? entry.admin_id} · {dateTime(entry.created_at)}
        </small>
      </div>
    </li>
  );
}

export function ModerationLog() {
  const pages = usePages("moderation", (cursor) =>
    unwrap(api().GET("/admin/moderation", { params: { query: { cursor } } })),
  );
  return (
    <>
      <h1>{t("nav.moderation")}</h1>
      <PagedList pages={pages} empty={<Empty icon={ScrollText} title={t("moderation.none")} />}>
        {(entry) => <Row key={entry.id} entry={entry} />}
      </PagedList>
    </>
  );
}
