import { ApiError, apiRoot } from "../api/client";
import { session } from "../api/session";
import type { Schemas } from "../api/types";

const TIMEOUT_MS = 60_000;

/** Sends a picture with XMLHttpRequest, since `fetch` does not tell how much has gone out. */
export function upload(jpeg: Blob, onProgress: (share: number) => void, signal: AbortSignal) {
  return new Promise<Schemas["UploadedImage"]>((resolve, reject) => {
    signal.throwIfAborted();
    const request = new XMLHttpRequest();
    request.open("POST", `${apiRoot()}/images`);
    request.setRequestHeader("Authorization", `Bearer ${session.get()?.token}`);
    request.responseType = "json";
    request.timeout = TIMEOUT_MS;
    request.upload.onprogress = ({ loaded, total }) => onProgress(total > 0 ? loaded / total : 0);
    request.onloadend = () =>
      request.status === 201 ? resolve(request.response) : reject(new ApiError(request.status, request.response));
    signal.addEventListener("abort", () => request.abort());
    request.send(jpeg);
  });
}
