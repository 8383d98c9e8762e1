import { Redirect } from "wouter";
import { ApiError } from "../api/client";
import { useAction } from "../api/hooks";
import { session, startSession } from "../api/session";
import { config } from "../config";
import { t } from "../i18n";
import { Check, Field, Form, text } from "../ui/Form";
import { ErrorNote } from "../ui/States";
import { useUrlParams } from "../useUrlParams";
import { identify } from "./identify";
import { localPath } from "./paths";

async function signInToDemo(form: FormData) {
  const response = await fetch("/api/demo/sign-in", {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body: JSON.stringify({ name: text(form, "name"), admin: form.has("admin") }),
  });
  const body = (await response.json()) as { token: string; error?: string };
  if (!response.ok) throw new ApiError(response.status, body);
  startSession(await identify(body.token));
}

async function signInWithToken(form: FormData) {
  startSession(await identify(text(form, "token")));
}

export default function SignInPage() {
  const next = localPath(useUrlParams().get("next"));
  const redirect = useAction();
  if (session.useValue()) return <Redirect to={next} replace />;
  return (
    <div className="panel stack sign-in">
      <title>{`${t("auth.signIn")} · Nearby`}</title>
      <img src="/icon.svg" alt="" width={48} height={48} />
      <h1>{t("auth.welcome")}</h1>
      <p className="muted">{t("auth.why")}</p>
      {config.oidc && (
        <button
          className="button primary"
          disabled={redirect.isBusy}
          onClick={() => redirect.run(async () => (await import("./oidc")).signInAtIssuer(next))}
        >
          {t("auth.continue")}
        </button>
      )}
      <ErrorNote error={redirect.error} />
      {config.demo && (
        <Form submit={t("auth.signIn")} onSubmit={signInToDemo}>
          <Field label={t("auth.name")} hint={t("auth.demoHint")}>
            {(control) => <input {...control} name="name" required maxLength={60} autoComplete="given-name" />}
          </Field>
          <Check name="admin" label={t("auth.asAdmin")} />
        </Form>
      )}
      {!config.oidc && (
        <details open={!config.demo}>
          <summary>{t("auth.haveToken")}</summary>
          <Form submit={t("auth.useToken")} onSubmit={signInWithToken}>
            <Field label={t("auth.token")} hint={t("auth.tokenHint")}>
              {(control) => <input {...control} name="token" required autoComplete="off" spellCheck={false} />}
            </Field>
          </Form>
        </details>
      )}
    </div>
  );
}
