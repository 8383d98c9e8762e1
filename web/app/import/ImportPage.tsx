import "../styles/import.css";
import "../styles/photos.css";

import { FileUp } from "lucide-react";
import { useState, type ChangeEvent, type DragEvent } from "react";
import { useAction } from "../api/hooks";
import { t } from "../i18n";
import { InputError } from "../ui/InputError";
import { ErrorNote } from "../ui/States";
import { NO_CHOICES } from "./choices";
import { FileImport } from "./FileImport";
import { MOST_FILE_BYTES, type ChosenFile } from "./requests";

export function ImportPage() {
  const [file, setFile] = useState<ChosenFile>();
  const [isDraggedOver, setIsDraggedOver] = useState(false);
  const [forRejects, setForRejects] = useState(NO_CHOICES);
  const { run, error } = useAction();

  async function take(chosen?: File) {
    if (!chosen) return;
    setFile(undefined);
    if (chosen.size > MOST_FILE_BYTES) throw new InputError("import.tooLarge");
    // A copy, since the seller may save the file again while it is being imported.
    const bytes = await chosen.arrayBuffer().catch(() => Promise.reject(new InputError("import.unreadable")));
    setFile({ id: performance.now(), name: chosen.name, content: new Blob([bytes]) });
  }

  function choose({ currentTarget: input }: ChangeEvent<HTMLInputElement>) {
    const chosen = input.files?.[0];
    // Or choosing the mended file again would not count as a change.
    input.value = "";
    void run(() => take(chosen));
  }

  function drag(event: DragEvent) {
    event.preventDefault();
    setIsDraggedOver(event.type === "dragover");
    if (event.type === "drop") void run(() => take(event.dataTransfer.files[0]));
  }

  return (
    <>
      <h1>{t("import.title")}</h1>
      {!file && <p className="muted">{t("import.text")}</p>}
      <div data-dragged-over={isDraggedOver} onDragOver={drag} onDragLeave={drag} onDrop={drag}>
        <div className="photo-drop">
          <div className="row">
            {file && <strong>{file.name}</strong>}
            <label className="button">
              <FileUp />
              {t(file ? "import.chooseOther" : "import.choose")}
              <input type="file" onChange={choose} />
            </label>
          </div>
          {!file && <small className="muted">{t("import.formats")}</small>}
        </div>
      </div>
      <ErrorNote error={error} />
      {file && (
        <FileImport
          key={file.id}
          file={file}
          initialChoices={file.name.includes(".rejects") ? forRejects : NO_CHOICES}
          onStart={setForRejects}
        />
      )}
    </>
  );
}
