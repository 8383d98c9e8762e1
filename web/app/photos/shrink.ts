import { InputError } from "../ui/InputError";

/** The server keeps no more than this of the longer side. */
const SIDE = 1600;
/** High, because the server encodes it once more. */
const QUALITY = 0.9;

/** An upright JPEG that is quick to send. Its metadata stays on the device, since a canvas has none. */
export async function shrink(file: Blob) {
  const bitmap = await createImageBitmap(file).catch(() => Promise.reject(new InputError("photos.unreadable")));
  const scale = Math.min(1, SIDE / Math.max(bitmap.width, bitmap.height));
  const canvas = document.createElement("canvas");
  canvas.width = Math.max(1, Math.round(bitmap.width * scale));
  canvas.height = Math.max(1, Math.round(bitmap.height * scale));
  const context = canvas.getContext("2d");
  if (!context) throw new InputError("photos.unreadable");
  // A JPEG would show what is transparent as black.
  context.fillStyle = "white";
  context.fillRect(0, 0, canvas.width, canvas.height);
  context.imageSmoothingQuality = "high";
  context.drawImage(bitmap, 0, 0, canvas.width, canvas.height);
  bitmap.close();
  const jpeg = await new Promise<Blob | null>((resolve) => canvas.toBlob(resolve, "image/jpeg", QUALITY));
  if (!jpeg) throw new InputError("photos.unreadable");
  return jpeg;
}
