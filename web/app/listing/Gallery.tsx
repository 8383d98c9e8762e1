import { ChevronLeft, ChevronRight, Maximize2 } from "lucide-react";
import { useRef, useState, type PointerEvent } from "react";
import type { Listing } from "../api/types";
import { t } from "../i18n";
import { pictureUrl } from "../photos/sources";
import { Picture } from "../ui/Picture";

const SWIPE_PIXELS = 40;

export function Gallery({ listing }: { listing: Listing }) {
  const [chosen, setChosen] = useState(0);
  const swipeStart = useRef(0);
  const images = listing.images ?? [];
  // The listing may have lost pictures since one was chosen.
  const shown = chosen < images.length ? chosen : 0;
  const url = images[shown];
  const fullUrl = url && pictureUrl(url, "full");
  const step = (by: number) => setChosen((shown + by + images.length) % Math.max(1, images.length));

  function endSwipe({ pointerType, clientX }: PointerEvent) {
    const leftwards = swipeStart.current - clientX;
    if (pointerType !== "mouse" && Math.abs(leftwards) > SWIPE_PIXELS) step(Math.sign(leftwards));
  }

  return (
    <div className={images.length > 0 ? "gallery" : "gallery bare"}>
      <div className="stage" onPointerDown={(event) => (swipeStart.current = event.clientX)} onPointerUp={endSwipe}>
        <Picture of={listing} url={url} alt={listing.title} size="full" />
        {fullUrl && (
          <a
            className="button icon enlarge"
            href={fullUrl}
            target="_blank"
            rel="noopener noreferrer nofollow"
            aria-label={t("photos.enlarge")}
          >
            <Maximize2 size={18} />
          </a>
        )}
        {images.length > 1 && (
          <>
            <button className="button icon previous" aria-label={t("photos.previous")} onClick={() => step(-1)}>
              <ChevronLeft size={20} />
            </button>
            <button className="button icon next" aria-label={t("photos.next")} onClick={() => step(1)}>
              <ChevronRight size={20} />
            </button>
          </>
        )}
      </div>
      {images.length > 1 && (
        <div className="thumbnails">
          {images.map((url, index) => (
            <button
              key={index}
              aria-label={t("listing.picture", { number: index + 1 })}
              aria-pressed={index === shown}
              onClick={() => setChosen(index)}
            >
              <Picture of={listing} url={url} />
            </button>
          ))}
        </div>
      )}
    </div>
  );
}
