import "../styles/photos.css";

import { Camera, ImagePlus } from "lucide-react";
import { useEffect, useState, type ChangeEvent, type KeyboardEvent } from "react";
import { t } from "../i18n";
import { Field } from "../ui/Form";
import { PhotoTile } from "./PhotoTile";
import type { Photos } from "./usePhotos";

/** Where a seller chooses, takes, drops or pastes pictures, and puts them in order. */
export function PhotoField({ photos, error }: { photos: Photos; error?: string }) {
  const [isDraggedOver, setIsDraggedOver] = useState(false);
  const { addFiles } = photos;

  useEffect(() => {
    function paste(event: ClipboardEvent) {
      const { files = [], types = [] } = event.clipboardData ?? {};
      // Office programs copy a picture of the text along with the text.
      const isTyping = (event.target as Element).matches("input:not([type=file]), textarea");
      if (files.length === 0 || (isTyping && types.some((type) => type === "text/plain"))) return;
      event.preventDefault();
      addFiles([...files]);
    }
    // The whole page takes a drop. Otherwise the browser would open a file that misses the field, and the form be lost.
    function drag(event: DragEvent) {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      setIsDraggedOver(event.type === "dragover");
      if (event.type === "drop") addFiles([...event.dataTransfer.files]);
    }
    const listening = new AbortController();
    const { signal } = listening;
    document.addEventListener("paste", paste, { signal });
    for (const type of ["dragover", "dragleave", "drop"] as const) document.addEventListener(type, drag, { signal });
    return () => listening.abort();
  }, [addFiles]);

  function choose({ currentTarget: input }: ChangeEvent<HTMLInputElement>) {
    addFiles([...(input.files ?? [])]);
    // Or choosing the same file again would not count as a change.
    input.value = "";
  }

  function addOnEnter(event: KeyboardEvent) {
    if (event.key !== "Enter") return;
    event.preventDefault();
    photos.addAddress();
  }

  const problem = photos.limitError ?? error;
  return (
    <fieldset className="wide photo-field" data-dragged-over={isDraggedOver}>
      <legend>{t("field.images")}</legend>
      {photos.list.length > 0 && (
        <ul className="photo-tiles">
          {photos.list.map((photo, index) => (
            <PhotoTile key={photo.key} photo={photo} index={index} photos={photos} />
          ))}
        </ul>
      )}
      <div className="photo-drop">
        <div className="row">
          <label className="button">
            <ImagePlus size={18} />
            {t("photos.choose")}
            <input type="file" accept="image/*" multiple onChange={choose} />
          </label>
          <label className="button photo-camera">
            <Camera size={18} />
            {t("photos.take")}
            <input type="file" accept="image/*" capture="environment" onChange={choose} />
          </label>
        </div>
        <small className="muted">{t("photos.hint")}</small>
      </div>
      {problem && (
        <small className="field-error" role="alert">
          {problem}
        </small>
      )}
      <Field label={t("photos.address")} error={photos.addressError}>
        {(control) => (
          <div className="photo-address">
            <input
              {...control}
              inputMode="url"
              autoComplete="off"
              value={photos.address}
              onChange={(event) => photos.setAddress(event.currentTarget.value)}
              onKeyDown={addOnEnter}
            />
            <button type="button" className="button" onClick={photos.addAddress}>
              {t("photos.addAddress")}
            </button>
          </div>
        )}
      </Field>
    </fieldset>
  );
}
