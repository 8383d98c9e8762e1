import { useState } from "react";
import { unwrap } from "../api/client";
import { useLoad } from "../api/hooks";
import { t } from "../i18n";
import { ErrorNote, Loading } from "../ui/States";
import { choicesForRejects, queryOf, type Choices } from "./choices";
import { Columns } from "./Columns";
import { Outcome } from "./Outcome";
import { Preview } from "./Preview";
import { Question } from "./Question";
import { convert, type ChosenFile } from "./requests";
import { Settings } from "./Settings";
import { useImport } from "./useImport";

/** More than are shown, since some may be bad rows. */
const PREVIEW_ITEMS = 20;
/** The answer never changes, and each request uploads the file. */
const ONCE = {
  keepPreviousData: true,
  revalidateIfStale: false,
  revalidateOnFocus: false,
  revalidateOnReconnect: false,
  shouldRetryOnError: false,
};

interface Props {
  file: ChosenFile;
  initialChoices: Choices;
  onStart: (forRejects: Choices) => void;
}

/** One file's way from its preview to its listings. */
export function FileImport({ file, initialChoices, onStart }: Props) {
  const [choices, setChoices] = useState(initialChoices);
  const [sheets, setSheets] = useState<string[]>([]);
  const { run, start, stop } = useImport(file);
  const query = queryOf(choices);
  const read = () => unwrap(convert(file, { ...query, limit: PREVIEW_ITEMS }));
  const { data: page, error, isValidating, mutate } = useLoad(["import", file.id, query], read, ONCE);
  // Once a sheet is chosen, the server no longer looks at the others.
  if (page && page.sheets.length > sheets.length) setSheets(page.sheets);

  if (page && run) return <Outcome {...{ run, page, stop }} fileName={file.name} retry={() => void start(query)} />;
  if (!page && !error && choices === initialChoices) return <Loading />;
  const choose = (change: Partial<Choices>) => setChoices((before) => ({ ...before, ...change }));
  function begin() {
    onStart(choicesForRejects(choices, page?.inferred_currency, !!page?.source_header));
    void start(query);
  }
  const isReady = page && page.listing_count + page.fault_count > 0;
  return (
    <div className="stack import-steps" aria-busy={isValidating}>
      {page?.question && <Question {...{ page, choices, choose }} question={page.question} />}
      {isReady && <Preview page={page} />}
      {page && <Columns {...{ page, choices, choose }} />}
      <Settings {...{ sheets, choices, choose }} currency={page?.inferred_currency} />
      <div className="form-bar stack">
        <ErrorNote error={error} />
        <div className="row">
          {error ? (
            <button className="button" disabled={isValidating} onClick={() => void mutate()}>
              {t("common.retry")}
            </button>
          ) : (
            <button className="button primary" disabled={!isReady || isValidating} onClick={begin}>
              {isReady ? t("import.start", { count: page.listing_count }) : t("import.answerFirst")}
            </button>
          )}
        </div>
      </div>
    </div>
  );
}
