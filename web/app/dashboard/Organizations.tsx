import { Building2, Plus } from "lucide-react";
import { Link } from "wouter";
import { api, unwrap } from "../api/client";
import { session } from "../api/session";
import { idParams, type Schemas } from "../api/types";
import { useMyOrganizations } from "../api/useMyOrganizations";
import { t } from "../i18n";
import { searchPath } from "../search/query";
import { StatusBadge } from "../ui/Badges";
import { ConfirmButton, DialogButton } from "../ui/Dialog";
import { Field, Form, text } from "../ui/Form";
import { Rating } from "../ui/Rating";
import { Empty, PagedList } from "../ui/States";
import { Invitations } from "./Invitations";
import { OrganizationForm } from "./OrganizationForm";

const MEMBER = "/organizations/{id}/members/{user}";

interface Props {
  organization: Schemas["OrganizationProfile"];
  reload: () => Promise<unknown>;
}

function Members({ organization: { id, members, invited, owner_id }, reload }: Props) {
  const me = session.useValue()?.id;
  const at = (user: string) => ({ params: { path: { id, user } } });
  return (
    <>
      <ul className="rows">
        {members?.map((member) => (
          <li key={member}>
            <span className="grow">{member === me ? t("organizations.you") : member}</span>
            {invited?.includes(member) && <StatusBadge status="invited" />}
            {member === owner_id ? (
              <span className="badge">{t("organizations.owner")}</span>
            ) : (
              (me === owner_id || me === member) && (
                <ConfirmButton
                  label={t(member === me ? "organizations.leave" : "common.remove")}
                  question={t("organizations.removeQuestion", { name: member })}
                  onConfirm={() => unwrap(api().DELETE(MEMBER, at(member))).then(reload)}
                />
              )
            )}
          </li>
        ))}
      </ul>
      {me === owner_id && (
        <Form
          key={members?.length}
          submit={t("organizations.add")}
          onSubmit={(form) => unwrap(api().PUT(MEMBER, at(text(form, "user")))).then(reload)}
        >
          <Field label={t("organizations.user")} hint={t("organizations.userHint")}>
            {(control) => <input {...control} name="user" required />}
          </Field>
        </Form>
      )}
    </>
  );
}

function Row({ organization, reload }: Props) {
  const { id, name, sites, rating, review_count, owner_id } = organization;
  const isOwner = session.useValue()?.id === owner_id;
  return (
    <li>
      <span className="row-icon">
        <Building2 />
      </span>
      <div className="grow">
        <div className="row tight">
          <Link className="title" href={searchPath({ organization_id: id })}>
            {name}
          </Link>
          <Rating value={rating} count={review_count} />
        </div>
        {sites.map((site) => (
          <p key={site.id} className="muted">
            {[site.name, site.address].filter(Boolean).join(", ")}
          </p>
        ))}
      </div>
      <div className="row tight">
        <DialogButton className="button small" label={t("organizations.members")} title={t("organizations.members")}>
          {() => <Members organization={organization} reload={reload} />}
        </DialogButton>
        <DialogButton className="button small" label={t("common.edit")} title={name}>
          {(close) => <OrganizationForm organization={organization} onSaved={() => reload().then(close)} />}
        </DialogButton>
        {isOwner && (
          <ConfirmButton
            label={t("common.delete")}
            question={t("organizations.deleteQuestion", { name })}
            onConfirm={() => unwrap(api().DELETE("/organizations/{id}", idParams(id))).then(reload)}
          />
        )}
      </div>
    </li>
  );
}

export function Organizations() {
  const pages = useMyOrganizations();
  return (
    <>
      <div className="spread wrap">
        <h1>{t("nav.organizations")}</h1>
        <DialogButton
          label={
            <>
              <Plus />
              {t("organizations.new")}
            </>
          }
          title={t("organizations.new")}
        >
          {(close) => <OrganizationForm onSaved={() => pages.reload().then(close)} />}
        </DialogButton>
      </div>
      <Invitations onAnswered={pages.reload} />
      <PagedList
        pages={pages}
        empty={<Empty icon={Building2} title={t("organizations.none")} text={t("organizations.noneText")} />}
      >
        {(organization) => <Row key={organization.id} organization={organization} reload={pages.reload} />}
      </PagedList>
    </>
  );
}
