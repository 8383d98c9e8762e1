import { Plus } from "lucide-react";
import { useState } from "react";
import { api, unwrap } from "../api/client";
import { idParams, type Schemas } from "../api/types";
import { readLocation } from "../editor/PlaceEditor";
import { t } from "../i18n";
import { Field, Form, text } from "../ui/Form";

type Site = Schemas["SiteInput"] & { key: number };

export function OrganizationForm({
  organization,
  onSaved,
}: {
  organization?: Schemas["OrganizationProfile"];
  onSaved: () => Promise<unknown>;
}) {
  const [sites, setSites] = useState<Site[]>(organization?.sites.map((site, key) => ({ ...site, key })) ?? []);

  async function save(form: FormData) {
    const read = ({ id, key }: Site) => ({
      id,
      name: text(form, `name${key}`),
      address: text(form, `address${key}`) || undefined,
      location: readLocation(form, `${key}`),
    });
    const body = { name: text(form, "name"), sites: sites.map(read) };
    await unwrap(
      organization
        ? api().PATCH("/organizations/{id}", { ...idParams(organization.id), body })
        : api().POST("/organizations", { body }),
    );
    await onSaved();
  }

  const input = (label: string, name: string, value?: string | number | null, required = false) => (
    <Field label={label}>
      {(control) => <input {...control} name={name} defaultValue={value ?? ""} required={required} />}
    </Field>
  );
  const addSite = () => setSites([...sites, { key: (sites.at(-1)?.key ?? 0) + 1 }]);
  return (
    <Form
      submit={t("common.save")}
      onSubmit={save}
      actions={
        <button type="button" className="button" onClick={addSite}>
          <Plus />
          {t("organizations.addSite")}
        </button>
      }
    >
      {input(t("common.name"), "name", organization?.name, true)}
      {sites.map(({ key, name, address, location }) => (
        <div key={key} className="pair site">
          {input(t("field.site_id"), `name${key}`, name, true)}
          {input(t("organizations.address"), `address${key}`, address)}
          {input(t("field.lat"), `lat${key}`, location?.lat)}
          {input(t("field.lng"), `lng${key}`, location?.lng)}
          <button type="button" className="link" onClick={() => setSites(sites.filter((site) => site.key !== key))}>
            {t("common.remove")}
          </button>
        </div>
      ))}
    </Form>
  );
}
