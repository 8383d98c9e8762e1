import { HandHeart, Package, Wrench } from "lucide-react";
import { Link, useLocation } from "wouter";
import { api, unwrap } from "../api/client";
import { LISTING_TYPES, listingPath, listingTypeNamed, type Content, type ListingRef } from "../api/types";
import { useIdempotencyKey } from "../api/useIdempotencyKey";
import { versionedParams, useListing } from "../api/useListing";
import { t } from "../i18n";
import { centreOf } from "../search/query";
import { NotFound } from "../ui/NotFound";
import { Failure, Loading } from "../ui/States";
import { toast } from "../ui/Toast";
import { useUrlParams } from "../useUrlParams";
import { blank } from "./fields";
import { ListingForm } from "./ListingForm";

const ICONS = { product: Package, service: Wrench, community: HandHeart };
const ROUTES = { product: "/products", service: "/services", community: "/community" } as const;

export function ChooseTypePage() {
  return (
    <>
      <h1>{t("editor.choose")}</h1>
      <div className="type-choices">
        {LISTING_TYPES.map((type) => {
          const Icon = ICONS[type];
          return (
            <Link key={type} className="panel stack" href={`/dashboard/new/${type}`}>
              <span className="empty-icon">
                <Icon size={30} strokeWidth={1.6} />
              </span>
              <h2>{t(`editor.new.${type}`)}</h2>
              <p className="muted">{t(`editor.explain.${type}`)}</p>
            </Link>
          );
        })}
      </div>
    </>
  );
}

export function NewListingPage({ params }: { params: { type: string } }) {
  const [, navigate] = useLocation();
  const urlParams = useUrlParams();
  const listingType = urlParams.get("listing_type");
  const title = urlParams.get("title") ?? undefined;
  const idempotencyHeader = useIdempotencyKey();
  const type = listingTypeNamed(params.type);
  if (!type) return <NotFound />;

  const create = async (content: Content) => {
    const listing = await unwrap(
      api().POST(ROUTES[type], { body: content, params: { header: idempotencyHeader(content) } }),
    );
    toast(t("editor.saved"));
    navigate(listingPath(listing), { replace: true });
  };
  return (
    <>
      <h1>{t(`editor.new.${type}`)}</h1>
      <ListingForm
        type={type}
        initial={{
          ...blank(type),
          title,
          location: centreOf(urlParams),
          ...(listingType && { listing_type: listingType }),
        }}
        submit={t("editor.publish")}
        onSave={create}
      />
    </>
  );
}

function Editor(ref: ListingRef) {
  const [, navigate] = useLocation();
  const { data: listing, error, isValidating, mutate } = useListing(ref);
  if (error) return <Failure error={error} retry={mutate} />;
  // The form reads its initial values once, so wait for the fresh listing instead of showing a cached one.
  if (!listing || isValidating) return <Loading />;

  const save = async (content: Content) => {
    const saved = await unwrap(api().PUT("/listings/{type}/{id}", { ...versionedParams(listing), body: content }));
    await mutate(saved, { revalidate: false });
    toast(t("editor.saved"));
    navigate(listingPath(saved));
  };
  return (
    <>
      <h1>{t("editor.edit")}</h1>
      <ListingForm type={ref.type} initial={listing} submit={t("common.save")} onSave={save} />
    </>
  );
}

export function EditListingPage({ params }: { params: { type: string; id: string } }) {
  const type = listingTypeNamed(params.type);
  return type ? <Editor type={type} id={params.id} /> : <NotFound />;
}
