import type { Schemas } from "../api/types";
import { t } from "../i18n";
import type { Refusal } from "./requests";

/** An import passes over this column, so the file can be mended and imported as it is. */
const ERROR_COLUMN = "import_error";

/** It starts with a word of ours, so no spreadsheet takes it for a formula. */
export function faultText({ line, column, cause }: Schemas["ImportFault"]) {
  const values = { line: String(line), cause: cause.replaceAll("`", "") };
  return column ? t("import.faultInColumn", { ...values, column }) : t("import.fault", values);
}

const csvRow = (message: string, row: string) => `"${message.replaceAll('"', '""')}",${row}`;

/** Spliced in as text, since parsing would round long numbers. A line that is no object stays as it is. */
const jsonRow = (message: string, row: string) =>
  row.startsWith('{"') ? `{"${ERROR_COLUMN}":${JSON.stringify(message)},${row.slice(1)}` : row;

/** The refused rows with their causes: CSV under `header`, or JSON Lines if there is none. */
export function rejectsFile(importedName: string, refusals: Refusal[], header?: string | null) {
  const withCause = header ? csvRow : jsonRow;
  const rows = refusals.flatMap((refusal) => refusal.source.map((row) => withCause(faultText(refusal), row)));
  // Without the mark, Excel reads UTF-8 in the system's code page.
  const lines = header ? [`\ufeff${csvRow(ERROR_COLUMN, header)}`, ...rows] : rows;
  const name = `${importedName.split(".")[0] || "import"}.rejects.${header ? "csv" : "jsonl"}`;
  return new File([`${lines.join("\n")}\n`], name, { type: header ? "text/csv" : "application/jsonl" });
}

export function download(file: File) {
  const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(file), download: file.name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
