import { KeyRound } from "lucide-react";
import useSWRImmutable from "swr/immutable";
import { Link, Redirect } from "wouter";
import { t } from "../i18n";
import { Empty, Loading } from "../ui/States";
import { completeSignIn } from "./oidc";

export default function CallbackPage() {
  const { data: next, error } = useSWRImmutable<string, unknown>("sign-in", completeSignIn);
  if (next) return <Redirect to={next} replace />;
  if (!error) return <Loading />;
  return (
    <Empty icon={KeyRound} title={t("auth.failed")} isPage>
      <Link className="button primary" href="/sign-in">
        {t("common.retry")}
      </Link>
    </Empty>
  );
}
