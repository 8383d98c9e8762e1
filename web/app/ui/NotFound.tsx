import { Compass } from "lucide-react";
import { Link } from "wouter";
import { t } from "../i18n";
import { Empty } from "./States";

export function NotFound() {
  return (
    <Empty icon={Compass} title={t("missing.title")} text={t("missing.text")} isPage>
      <Link className="button primary" href="/">
        {t("missing.back")}
      </Link>
    </Empty>
  );
}
