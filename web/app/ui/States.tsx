import { CloudOff, type LucideIcon } from "lucide-react";
import type { ReactNode } from "react";
import { ApiError } from "../api/client";
import type { Pages } from "../api/hooks";
import { t, wording, type Key } from "../i18n";
import { InputError } from "./InputError";

const BY_STATUS: Record<number, Key> = {
  401: "error.signedOut",
  403: "error.forbidden",
  404: "error.notFound",
  409: "error.conflict",
  412: "error.stale",
  429: "error.tooFast",
};

/** The API's messages are English. Other languages get a general sentence for the status, where there is one. */
export function errorText(error: unknown) {
  if (error instanceof InputError) return error.message;
  if (!(error instanceof ApiError) || error.status === 0) return t("error.offline");
  if (error.status === 403 && error.field === "account") return t("error.banned");
  if (error.status === 403 && error.field === "text") return t("reviews.removedBefore");
  if (error.status === 400 && error.field === "place" && wording.get().language !== "en") return t("town.unknown");
  if (error.status >= 500) return t("error.unavailable");
  const key = BY_STATUS[error.status];
  const prefersOwn = wording.get().language !== "en" || error.status === 412 || !error.message;
  return key && prefersOwn ? t(key) : error.message.replaceAll("`", "") || t("error.title");
}

export function ErrorNote({ error }: { error: unknown }) {
  return error ? (
    <p className="note danger" role="alert">
      {errorText(error)}
    </p>
  ) : null;
}

interface EmptyProps {
  icon: LucideIcon;
  title: string;
  text?: string;
  isPage?: boolean;
  children?: ReactNode;
}

export function Empty({ icon: Icon, title, text, isPage, children }: EmptyProps) {
  const Heading = isPage ? "h1" : "h2";
  return (
    <div className="empty">
      <span className="empty-icon">
        <Icon size={30} strokeWidth={1.6} />
      </span>
      <Heading>{title}</Heading>
      {text && <p className="muted">{text}</p>}
      {children && <div className="row">{children}</div>}
    </div>
  );
}

export function Failure({ error, retry, children }: { error: unknown; retry: () => unknown; children?: ReactNode }) {
  return (
    <div role="alert">
      <Empty icon={CloudOff} title={t("error.title")} text={errorText(error)}>
        <button className="button primary" onClick={() => void retry()}>
          {t("common.retry")}
        </button>
        {children}
      </Empty>
    </div>
  );
}

export function Loading({ count = 3, className = "skeleton-rows" }: { count?: number; className?: string }) {
  return (
    <div className={className} role="status" aria-label={t("common.loading")}>
      {Array.from({ length: count }, (_, index) => (
        <div key={index} className="skeleton" />
      ))}
    </div>
  );
}

/** A list in each of its states: loading, failed, empty, and with more to come. */
export function PagedList<T>({
  pages,
  empty,
  children,
}: {
  pages: Pages<T>;
  empty: ReactNode;
  children: (item: T) => ReactNode;
}) {
  if (!pages.items) return pages.error ? <Failure error={pages.error} retry={pages.reload} /> : <Loading />;
  if (pages.items.length === 0 && !pages.loadMore) return empty;
  return (
    <>
      <ul className="rows">{pages.items.map(children)}</ul>
      <ErrorNote error={pages.error} />
      {pages.loadMore && (
        <button className="button" onClick={pages.loadMore}>
          {t("common.more")}
        </button>
      )}
    </>
  );
}
