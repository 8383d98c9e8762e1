import "../styles/listing.css";

import { ChevronRight, MapPin, Pencil } from "lucide-react";
import { lazy, Suspense } from "react";
import { Link } from "wouter";
import { ApiError } from "../api/client";
import { session } from "../api/session";
import { listingTypeNamed, type Listing, type ListingRef, type Point } from "../api/types";
import { useListing } from "../api/useListing";
import { categoryLabel, labelAmong, named, subcategoriesOf } from "../categories/labels";
import { useCategories } from "../categories/useCategories";
import { Heart } from "../favourites/Heart";
import { t } from "../i18n";
import { MessageSellerButton } from "../messages/MessageSellerButton";
import { searchPath } from "../search/query";
import { Badges, StatusBadge } from "../ui/Badges";
import { NotFound } from "../ui/NotFound";
import { Price } from "../ui/Price";
import { Rating } from "../ui/Rating";
import { Failure, Loading } from "../ui/States";
import { SuspensionNote } from "../ui/SuspensionNote";
import { BookButton } from "./Booking";
import { Facts, OutsideLink } from "./Facts";
import { Gallery } from "./Gallery";
import { useOrganization } from "./profiles";
import { ReportButton } from "./Report";
import { Reviews } from "./Reviews";
import { Seller } from "./Seller";
import { Matches, Similar } from "./Similar";

const PointMap = lazy(() => import("../map/PointMap"));

function Breadcrumbs({ listing: { type, category, subcategory } }: { listing: Listing }) {
  const categories = useCategories();
  const subcategories = subcategoriesOf(named(categories, category));
  return (
    <nav className="breadcrumbs" aria-label={t("listing.breadcrumbs")}>
      <Link href={searchPath({ type })}>{t(`types.${type}`)}</Link>
      <ChevronRight />
      <Link href={searchPath({ category })}>{categoryLabel(categories, category)}</Link>
      {subcategory && (
        <>
          <ChevronRight />
          <Link href={searchPath({ category, subcategory })}>{labelAmong(subcategories, subcategory)}</Link>
        </>
      )}
    </nav>
  );
}

function LocationSection({ listing, at }: { listing: Listing; at: Point }) {
  const isApproximate = listing.location_precision === "approximate";
  return (
    <section>
      <div className="spread wrap">
        <h2>{t("field.location")}</h2>
        <OutsideLink href={`https://www.openstreetmap.org/?mlat=${at.lat}&mlon=${at.lng}&zoom=15`}>
          {t("listing.openMap")}
        </OutsideLink>
      </div>
      {isApproximate && <p className="muted">{t("listing.approximate")}</p>}
      <div className="small-map">
        <Suspense>
          <PointMap point={at} isApproximate={isApproximate} />
        </Suspense>
      </div>
    </section>
  );
}

function ListingDetails({ listing, reload }: { listing: Listing; reload: () => unknown }) {
  const user = session.useValue();
  const organization = useOrganization(listing.organization_id);
  const managers = listing.organization_id ? organization?.members : [listing.user_id];
  const canEdit = !!user && !!managers?.includes(user.id);
  // Someone who is only invited to the organization can still book and review its listings.
  const isSeller = canEdit && !organization?.invited?.includes(user.id);
  const status = listing.status ?? "active";
  return (
    <div className="page listing">
      <title>{`${listing.title} · Nearby`}</title>
      <Breadcrumbs listing={listing} />
      <Gallery listing={listing} />
      <div className="panel stack summary">
        <div className="row tight">
          <Badges of={listing} />
          {status !== "active" && <StatusBadge status={status} />}
        </div>
        <h1>{listing.title}</h1>
        {listing.town && (
          <p className="row tight muted">
            <MapPin />
            {listing.town}
          </p>
        )}
        <SuspensionNote listing={listing} />
        <div className="spread">
          <Price of={{ currency: "EUR", ...listing }} />
          <Rating value={listing.rating} count={listing.review_count} />
        </div>
        {!isSeller && status === "active" && listing.type !== "product" && <BookButton listing={listing} />}
        {!isSeller && status === "active" && <MessageSellerButton listing={listing} />}
        {!isSeller && <Heart id={listing.id} hasLabel />}
        {(canEdit || user?.isAdmin) && (
          <Link className="button" href={`/dashboard/edit/${listing.type}/${listing.id}`}>
            <Pencil />
            {t("common.edit")}
          </Link>
        )}
        <Seller listing={listing} />
        {user && !isSeller && <ReportButton listing={listing} />}
      </div>
      <div className="story">
        {(listing.description || !!listing.tags?.length) && (
          <section>
            <h2>{t("field.description")}</h2>
            <p className="prose">{listing.description}</p>
            <div className="row tight">
              {listing.tags?.map((tag, index) => (
                <Link key={index} className="chip" href={searchPath({ tag })}>
                  {tag}
                </Link>
              ))}
            </div>
          </section>
        )}
        <Facts listing={listing} />
        {listing.location && <LocationSection listing={listing} at={listing.location} />}
        {status === "active" && <Reviews listing={listing} isSeller={isSeller} onChange={reload} />}
      </div>
      {user?.id === listing.user_id && listing.listing_type === "wanted" ? (
        <Matches listing={listing} />
      ) : (
        <Similar listing={listing} />
      )}
    </div>
  );
}

function ListingLoader(ref: ListingRef) {
  const { data: listing, error, mutate } = useListing(ref);
  if (error instanceof ApiError && [400, 404].includes(error.status)) return <NotFound />;
  if (listing) return <ListingDetails listing={listing} reload={() => mutate()} />;
  return error ? <Failure error={error} retry={mutate} /> : <Loading className="page skeleton-rows" />;
}

export default function ListingPage({ params }: { params: { type: string; id: string } }) {
  const type = listingTypeNamed(params.type);
  return type ? <ListingLoader type={type} id={params.id} /> : <NotFound />;
}
