import { Download } from "lucide-react";
import { useEffect, useRef } from "react";
import { Link } from "wouter";
import { t } from "../i18n";
import { ErrorNote } from "../ui/States";
import { Faults } from "./Preview";
import { download, rejectsFile } from "./rejects";
import type { Conversion } from "./requests";
import type { Run } from "./useImport";

interface Props {
  run: Run;
  fileName: string;
  page: Conversion;
  stop: () => void;
  retry: () => void;
}

/** An import's progress, and then what came of it. */
export function Outcome({ run: { state, created, updated, refusals, error }, fileName, page, stop, retry }: Props) {
  const heading = useRef<HTMLHeadingElement>(null);
  // The button that had the focus is gone.
  useEffect(() => heading.current?.focus(), [state]);
  const refused = refusals.length;
  return (
    <section className="panel stack import-outcome">
      <h2 ref={heading} tabIndex={-1}>
        {t(`import.${state}`)}
      </h2>
      <progress
        aria-label={t("import.progress")}
        value={created + updated + refused}
        max={page.listing_count + page.fault_count}
      />
      <p role="status">{t("import.counts", { created, updated, refused })}</p>
      <ErrorNote error={error} />
      {state !== "done" && <p className="muted">{t(state === "running" ? "import.keepOpen" : "import.safeAgain")}</p>}
      {state !== "running" && refused > 0 && (
        <>
          <div className="note danger">
            <Faults faults={refusals} count={refused} />
          </div>
          <p className="muted">
            {t("import.mend")} {page.inferred_currency && t("import.inferred", { currency: page.inferred_currency })}
          </p>
        </>
      )}
      <div className="row">
        {state === "running" && (
          <button className="button" onClick={stop}>
            {t("import.stop")}
          </button>
        )}
        {state === "stopped" && (
          <button className="button primary" onClick={retry}>
            {t("common.retry")}
          </button>
        )}
        {state !== "running" && refused > 0 && (
          <button className="button" onClick={() => download(rejectsFile(fileName, refusals, page.source_header))}>
            <Download />
            {t("import.download")}
          </button>
        )}
        {state === "done" && (
          <Link className="button primary" href="/dashboard">
            {t("nav.listings")}
          </Link>
        )}
      </div>
    </section>
  );
}
