import { useState } from "react";
import { session } from "../api/session";
import type { Listing } from "../api/types";
import { useMyOrganizations } from "../api/useMyOrganizations";
import { t } from "../i18n";
import { Field } from "../ui/Form";

export function OrganizationFields({ initial, errors }: { initial: Partial<Listing>; errors: Record<string, string> }) {
  const mine = useMyOrganizations().items ?? [];
  const [id, setId] = useState(initial.organization_id ?? "");
  const [siteId, setSiteId] = useState(initial.site_id ?? "");
  const chosen = mine.find((organization) => organization.id === id);
  const user = session.useValue();
  const owner = mine.find((organization) => organization.id === initial.organization_id)?.owner_id;
  const canMove = !initial.organization_id || !!user?.isAdmin || owner === user?.id;
  return (
    <>
      <input type="hidden" name="organization_id" value={id} />
      <input type="hidden" name="site_id" value={siteId} />
      {(mine.length > 0 || id) && (
        <Field
          label={t("field.organization_id")}
          hint={canMove ? undefined : t("hint.ownerMoves")}
          error={errors.organization_id}
        >
          {(control) => (
            <select
              {...control}
              disabled={!canMove}
              value={id}
              onChange={({ target }) => {
                setId(target.value);
                setSiteId("");
              }}
            >
              <option value="">{t("common.none")}</option>
              {id && !chosen && <option value={id}>{initial.organization_name}</option>}
              {mine.map((organization) => (
                <option key={organization.id} value={organization.id}>
                  {organization.name}
                </option>
              ))}
            </select>
          )}
        </Field>
      )}
      {chosen && (chosen.sites.length > 0 || siteId) && (
        <Field label={t("field.site_id")} error={errors.site_id}>
          {(control) => (
            <select {...control} value={siteId} onChange={({ target }) => setSiteId(target.value)}>
              <option value="">{t("common.none")}</option>
              {chosen.sites.map((site) => (
                <option key={site.id} value={site.id}>
                  {site.name ?? site.address ?? site.id}
                </option>
              ))}
            </select>
          )}
        </Field>
      )}
    </>
  );
}
