import { useRef, useState } from "react";
import { t } from "../i18n";
import { createStore } from "../store";
import { InputError } from "../ui/InputError";
import { webUrl } from "../ui/links";
import { shrink } from "./shrink";
import { upload } from "./upload";

/** The API's limit for a listing. */
const MOST_PHOTOS = 30;

export interface Photo {
  key: number;
  /** Set once the picture is on the server. */
  url?: string;
  file?: File;
  /** From 0 to 1. */
  progress?: number;
  error?: unknown;
  cancel?: AbortController;
}

let lastKey = 0;
const photoAt = (url: string): Photo => ({ key: ++lastKey, url });

export type Photos = ReturnType<typeof usePhotos>;

/** The pictures of a listing that is being edited. Each file is uploaded as soon as it is added. */
export function usePhotos(initial: string[] = []) {
  // A store, so that saving can read the list after it has waited for the uploads.
  const [list] = useState(() => createStore(initial.map(photoAt)));
  const [address, setAddress] = useState("");
  const [addressError, setAddressError] = useState<string>();
  const [isOverLimit, setIsOverLimit] = useState(false);
  // One at a time: a phone has little memory for decoding, and the first picture shows soonest.
  const uploads = useRef(Promise.resolve());

  const update = (key: number, change: Partial<Photo>) =>
    list.set(list.get().map((photo) => (photo.key === key ? { ...photo, ...change } : photo)));

  function send({ key, file }: Photo) {
    if (!file) return;
    const cancel = new AbortController();
    update(key, { progress: 0, error: undefined, cancel });
    uploads.current = uploads.current
      .then(async () => {
        cancel.signal.throwIfAborted();
        const { url } = await upload(await shrink(file), (progress) => update(key, { progress }), cancel.signal);
        update(key, { url, file: undefined });
      })
      .catch((error: unknown) => update(key, { error }));
  }

  /** Returns those that had room. */
  function append(photos: Photo[]) {
    const added = photos.slice(0, MOST_PHOTOS - list.get().length);
    setIsOverLimit(added.length < photos.length);
    list.set([...list.get(), ...added]);
    return added;
  }

  /** Adds the typed address, if there is one, and returns false if it cannot. */
  function addAddress() {
    const typed = address.trim();
    const isValid = typed === "" || webUrl(typed) !== undefined;
    setAddressError(isValid ? undefined : t("invalid.url"));
    if (!isValid || (typed && append([photoAt(typed)]).length === 0)) return false;
    setAddress("");
    return true;
  }

  function remove({ key, cancel }: Photo) {
    cancel?.abort();
    setIsOverLimit(false);
    list.set(list.get().filter((photo) => photo.key !== key));
  }

  function move(photo: Photo, to: number) {
    const others = list.get().filter(({ key }) => key !== photo.key);
    if (to >= 0) list.set([...others.slice(0, to), photo, ...others.slice(to)]);
  }

  /** Waits for the uploads. It fails if one has, so that no listing is saved without a picture that was chosen. */
  async function urls() {
    while (list.get().some((photo) => !photo.url && !photo.error)) await uploads.current;
    return list.get().map(({ url }) => {
      if (!url) throw new InputError("photos.unfinished");
      return url;
    });
  }

  return {
    list: list.useValue(),
    limitError: isOverLimit ? t("photos.tooMany", { most: MOST_PHOTOS }) : undefined,
    addFiles: (files: File[]) => append(files.map((file) => ({ key: ++lastKey, file }))).forEach(send),
    address,
    addressError,
    setAddress,
    addAddress,
    retry: send,
    remove,
    move,
    urls,
  };
}
