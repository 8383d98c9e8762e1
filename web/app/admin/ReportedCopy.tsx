import type { ReactNode } from "react";
import type { ListingType, Schemas } from "../api/types";
import { categoryLabel } from "../categories/labels";
import { useCategories } from "../categories/useCategories";
import { t } from "../i18n";
import { money } from "../i18n/format";
import { Picture } from "../ui/Picture";
import { Rating } from "../ui/Rating";

interface Props {
  copy: Schemas["ReportedCopy"];
  type: ListingType;
  /** Buttons beside the author's name. */
  children: ReactNode;
}

/** A listing or a review as it was when it was reported. */
export function ReportedCopy({ copy, type, children }: Props) {
  const categories = useCategories();
  const title = copy.title ?? "";
  const category = copy.category ?? "";
  const price = copy.price == null ? undefined : money(copy.price, copy.currency ?? "EUR");
  const summary = [categoryLabel(categories, category), price].filter(Boolean).join(" · ");
  const text = copy.text ?? copy.description;
  return (
    <figure className="reported-copy">
      <figcaption className="muted">{t("reports.copy")}</figcaption>
      {title && <strong>{title}</strong>}
      {summary && <p className="muted">{summary}</p>}
      <Rating value={copy.rating} />
      {text && (
        // Long texts scroll, and the keyboard must be able to reach what scrolls.
        <p className="prose" tabIndex={0}>
          {text}
        </p>
      )}
      {!!copy.images?.length && (
        <div className="row tight">
          {copy.images.map((url, index) => (
            <Picture
              key={index}
              of={{ type, title, category }}
              url={url}
              alt={t("listing.picture", { number: index + 1 })}
            />
          ))}
        </div>
      )}
      <div className="spread wrap">
        <small className="muted">
          {t("reports.author", { name: copy.user_name ?? copy.user_id ?? t("seller.unnamed") })}
        </small>
        {children}
      </div>
    </figure>
  );
}
