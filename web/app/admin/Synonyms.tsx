import { api, unwrap } from "../api/client";
import { useLoad } from "../api/hooks";
import type { Schemas } from "../api/types";
import { t } from "../i18n";
import { Check, Field, Form, text } from "../ui/Form";
import { Failure, Loading } from "../ui/States";
import { toast } from "../ui/Toast";

type Rule = Schemas["SynonymRule"];

const lineOf = ({ from, words }: Rule) => (from ? `${from} => ` : "") + words.join(", ");

function ruleOf(line: string): Rule {
  const [, from, words = line] = /^(.*?)=>(.*)$/.exec(line) ?? [];
  return {
    from: from?.trim(),
    words: words
      .split(",")
      .map((word) => word.trim())
      .filter(Boolean),
  };
}

export function Synonyms() {
  const { data, error, isValidating, mutate } = useLoad(["synonyms"], () => unwrap(api().GET("/admin/synonyms")));
  async function save(form: FormData) {
    const synonyms = text(form, "rules")
      .split("\n")
      .filter((line) => line.trim())
      .map(ruleOf);
    await unwrap(api().PUT("/admin/synonyms", { body: { synonyms, thesaurus: form.has("thesaurus") } }));
    toast(t("common.saved"));
  }
  return (
    <>
      <h1>{t("nav.synonyms")}</h1>
      {error ? (
        <Failure error={error} retry={mutate} />
      ) : !data || isValidating ? (
        <Loading />
      ) : (
        <div className="panel">
          <Form submit={t("common.save")} onSubmit={save}>
            <Field label={t("synonyms.rules")} hint={t("synonyms.hint")}>
              {(control) => (
                <textarea
                  {...control}
                  name="rules"
                  rows={14}
                  spellCheck={false}
                  defaultValue={data.synonyms.map(lineOf).join("\n")}
                />
              )}
            </Field>
            <Check name="thesaurus" label={t("synonyms.thesaurus")} defaultChecked={data.thesaurus !== false} />
          </Form>
        </div>
      )}
    </>
  );
}
