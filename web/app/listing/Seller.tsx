import { Link } from "wouter";
import { session } from "../api/session";
import { sellerPath, type Listing } from "../api/types";
import { signInPath } from "../auth/paths";
import { t } from "../i18n";
import { Avatar } from "../ui/Avatar";
import { contactUrl } from "../ui/links";
import { Rating } from "../ui/Rating";
import { OutsideLink } from "./Facts";
import { useOrganization, useSeller } from "./profiles";

export function Seller({ listing }: { listing: Listing }) {
  const user = session.useValue();
  const name = listing.organization_name ?? listing.user_name ?? t("seller.unnamed");
  const organization = useOrganization(listing.organization_id);
  const person = useSeller(listing.organization_id ? null : listing.user_id).data;
  const profile = organization ?? person;
  const site = organization?.sites.find(({ id }) => id === listing.site_id);
  const { contact } = listing;
  const lines = typeof contact === "string" ? [["", contact] as const] : Object.entries(contact ?? {});
  const path = listing.organization_id
    ? `/?organization_id=${encodeURIComponent(listing.organization_id)}`
    : sellerPath(listing.user_id);
  return (
    <div className="seller stack">
      <div className="row nowrap">
        <Avatar name={name} />
        <div>
          <strong>{name}</strong> <Rating value={profile?.rating} count={profile?.review_count} />
          <br />
          <Link href={path}>{t("seller.all")}</Link>
        </div>
      </div>
      {site && <p className="muted">{[site.name, site.address].filter(Boolean).join(", ")}</p>}
      {!user && (
        <Link className="button" href={signInPath()}>
          {t("seller.signIn")}
        </Link>
      )}
      {user && lines.length === 0 && <p className="muted">{t("seller.noContact")}</p>}
      {lines.map(([label, line]) => (
        <p key={label} className="note">
          <span className="muted">{label || t("field.contact")}</span>
          <br />
          <OutsideLink href={contactUrl(line)}>{line}</OutsideLink>
        </p>
      ))}
    </div>
  );
}
