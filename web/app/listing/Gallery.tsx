import { useState } from "react";
import type { Listing } from "../api/types";
import { t } from "../i18n";
import { Picture } from "../ui/Picture";

export function Gallery({ listing }: { listing: Listing }) {
  const [shown, setShown] = useState(0);
  const images = listing.images ?? [];
  return (
    <div className={images.length > 0 ? "gallery" : "gallery bare"}>
      <Picture of={listing} url={images[shown]} alt={listing.title} />
      {images.length > 1 && (
        <div className="thumbnails">
          {images.map((url, index) => (
            <button
              key={index}
              aria-label={t("listing.picture", { number: index + 1 })}
              aria-pressed={index === shown}
              onClick={() => setShown(index)}
            >
              <Picture of={listing} url={url} />
            </button>
          ))}
        </div>
      )}
    </div>
  );
}
