import { ChevronLeft, ChevronRight, X } from "lucide-react";
import { t } from "../i18n";
import { InputError } from "../ui/InputError";
import { Picture } from "../ui/Picture";
import { errorText } from "../ui/States";
import type { Photo, Photos } from "./usePhotos";

/** For the artwork that stands in for a picture which does not load. */
const SUBJECT = { type: "product", title: "", category: "photo" } as const;

function Unfinished({ photo, onRetry }: { photo: Photo; onRetry: () => void }) {
  const name = photo.file?.name ?? "";
  return (
    <div className="photo-state">
      <small className="muted">{name}</small>
      {photo.error ? (
        <small className="field-error" role="alert">
          {errorText(photo.error)}
        </small>
      ) : (
        <progress aria-label={t("photos.uploading", { name })} value={photo.progress} />
      )}
      {!!photo.error && !(photo.error instanceof InputError) && (
        <button type="button" className="button small" onClick={onRetry}>
          {t("common.retry")}
        </button>
      )}
    </div>
  );
}

export function PhotoTile({ photo, index, photos }: { photo: Photo; index: number; photos: Photos }) {
  const number = index + 1;
  // The buttons at the ends are only marked as disabled, so that they keep the keyboard's focus.
  const actions = [
    { key: "photos.earlier", Icon: ChevronLeft, isOff: index === 0, act: () => photos.move(photo, index - 1) },
    {
      key: "photos.later",
      Icon: ChevronRight,
      isOff: number === photos.list.length,
      act: () => photos.move(photo, index + 1),
    },
    { key: "photos.remove", Icon: X, isOff: false, act: () => photos.remove(photo) },
  ] as const;
  return (
    <li className="photo-tile">
      {photo.url ? (
        <Picture of={SUBJECT} url={photo.url} alt={t("listing.picture", { number })} />
      ) : (
        <Unfinished photo={photo} onRetry={() => photos.retry(photo)} />
      )}
      {index === 0 && photo.url && <span className="badge">{t("photos.cover")}</span>}
      <div className="photo-actions">
        {actions.map(({ key, Icon, isOff, act }) => (
          <button
            key={key}
            type="button"
            className="button icon quiet"
            aria-label={t(key, { number })}
            aria-disabled={isOff}
            onClick={act}
          >
            <Icon size={18} />
          </button>
        ))}
      </div>
    </li>
  );
}
