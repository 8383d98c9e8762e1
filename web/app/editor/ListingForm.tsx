import { Fragment, useEffect, useRef, useState, type FormEvent, type ReactNode } from "react";
import { Link } from "wouter";
import { ApiError } from "../api/client";
import { useAction } from "../api/hooks";
import { session } from "../api/session";
import type { Attribute, Category, Content, Listing, ListingType } from "../api/types";
import { useCategoriesRequest } from "../categories/useCategories";
import { t } from "../i18n";
import { PhotoField } from "../photos/PhotoField";
import { usePhotos } from "../photos/usePhotos";
import { Check, Field, text } from "../ui/Form";
import { InputError } from "../ui/InputError";
import { ErrorNote, Loading } from "../ui/States";
import { CategoryFields, FreeSpecifications } from "./CategoryFields";
import { fieldsOf, WITH_OWN_EDITOR, type Section } from "./fields";
import { OrganizationFields } from "./OrganizationFields";
import { hasUnresolvedTown, PlaceEditor, readLocation } from "./PlaceEditor";
import { PlainField } from "./PlainField";
import { ScheduleEditor } from "./ScheduleEditor";
import { attributeField, useCategoryDraft, type CategoryDraft } from "./useCategoryDraft";
import { fromText } from "./values";

type Errors = Record<string, string>;

const STATUSES = ["active", "draft", "paused", "sold", "suspended"] as const;

function read(type: ListingType, form: FormData, initial: Partial<Listing>, draft: CategoryDraft) {
  const body: Record<string, unknown> = {
    status: text(form, "status"),
    location_precision: form.has("approximate") ? "approximate" : "exact",
    organization_id: text(form, "organization_id") || undefined,
    site_id: text(form, "site_id") || undefined,
    ...(session.get()?.isAdmin && { verified: form.has("verified"), featured: form.has("featured") }),
  };
  const errors: Errors = {};
  function attempt<T>(name: string, readValue: () => T) {
    try {
      return readValue();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      errors[name] = error.message;
      return undefined;
    }
  }
  const fromDraft: Partial<Record<keyof Content, () => unknown>> = {
    category: draft.readCategory,
    subcategory: draft.readSubcategory,
    specifications: () => draft.readSpecifications(attempt),
  };
  for (const field of fieldsOf(type)) {
    const fromForm = () => fromText(field, text(form, field.name), initial[field.name]);
    body[field.name] = attempt(field.name, fromDraft[field.name] ?? fromForm);
  }
  body.location = attempt("location", () => readLocation(form));
  if (hasUnresolvedTown(form)) errors.town = t("invalid.town");
  return { content: body as Content, errors };
}

/** Turns an API error about a field of this form into a message to show under that field, without the field's name. */
function fieldErrorsOf(type: ListingType, attributes: Attribute[], error: unknown): Errors | undefined {
  if (!(error instanceof ApiError) || !error.field) return undefined;
  const path = error.field.toLowerCase();
  const ofAttributes = attributes.map(({ key }) => attributeField(key));
  const names = [...ofAttributes, ...WITH_OWN_EDITOR, ...fieldsOf(type).map((field) => field.name)];
  const name = names.find((one) => path === one || path.startsWith(`${one}.`) || path.startsWith(`${one}[`));
  if (!name) return undefined;
  // The box of free specifications holds many, so there the message must say which is meant.
  const unnamed = name === "specifications" ? error.message : error.message.replace(/^`[^`]+` (?=must|needs)/, "");
  const rule = unnamed.replaceAll("`", "");
  return { [name]: rule.charAt(0).toUpperCase() + rule.slice(1) };
}

interface Props {
  type: ListingType;
  initial: Partial<Listing>;
  submit: string;
  onSave: (content: Content) => Promise<void>;
}

/** Without the categories, the form still works: the API then names what a category lacks. */
export function ListingForm(props: Props) {
  const { data, error } = useCategoriesRequest();
  return data || error ? <LoadedForm {...props} categories={data ?? []} /> : <Loading />;
}

function LoadedForm({ type, initial, submit, onSave, categories }: Props & { categories: Category[] }) {
  const [isWanted, setWanted] = useState(initial.listing_type === "wanted");
  const draft = useCategoryDraft(categories, initial, isWanted);
  const isAdmin = session.useValue()?.isAdmin;
  const form = useRef<HTMLFormElement>(null);
  const [schedule, setSchedule] = useState(initial.availability_schedule);
  const [errors, setErrors] = useState<Errors>({});
  const photos = usePhotos(initial.images);
  const saving = useAction();

  useEffect(() => form.current?.querySelector<HTMLElement>("[aria-invalid], [data-invalid]")?.focus(), [errors]);

  function noteKind({ currentTarget }: FormEvent<HTMLFormElement>) {
    setWanted(text(new FormData(currentTarget), "listing_type") === t("listing_type.wanted"));
  }

  function save(event: FormEvent<HTMLFormElement>) {
    event.preventDefault();
    const { content, errors } = read(type, new FormData(event.currentTarget), initial, draft);
    const hasSoundAddress = photos.addAddress();
    setErrors(errors);
    if (Object.keys(errors).length > 0 || !hasSoundAddress) return;
    void saving.run(async () =>
      onSave({ ...content, images: await photos.urls(), availability_schedule: schedule }).catch((error: unknown) => {
        const fieldErrors = fieldErrorsOf(type, draft.attributes, error);
        if (!fieldErrors) throw error;
        setErrors(fieldErrors);
      }),
    );
  }

  const ownEditors: Partial<Record<keyof Content, ReactNode>> = {
    category: <CategoryFields draft={draft} errors={errors} />,
    subcategory: false,
    specifications: <FreeSpecifications draft={draft} errors={errors} />,
  };
  const section = (name: Section, before?: ReactNode, after?: ReactNode) => (
    <section className="panel fields">
      <h2 className="wide">{t(`editor.${name}`)}</h2>
      {before}
      {fieldsOf(type, name).map((field) => (
        <Fragment key={field.name}>
          {ownEditors[field.name] ?? (
            <PlainField field={field} value={initial[field.name]} error={errors[field.name]} />
          )}
        </Fragment>
      ))}
      {after}
    </section>
  );
  // Only an admin suspends a listing or lifts that.
  const statuses = STATUSES.filter(
    (status) => isAdmin || (status === "suspended") === (initial.status === "suspended"),
  );

  return (
    <form ref={form} className="stack" noValidate onChange={noteKind} onSubmit={save}>
      {section("about", null, type !== "community" && <OrganizationFields initial={initial} errors={errors} />)}
      <section className="panel">
        <PhotoField photos={photos} error={errors.images} />
      </section>
      {section("price")}
      {section("reach", <PlaceEditor initial={initial} errors={errors} />)}
      {section(
        "booking",
        null,
        <ScheduleEditor schedule={schedule} error={errors.availability_schedule} onChange={setSchedule} />,
      )}
      {section(
        "more",
        null,
        <>
          <Field label={t("field.status")} error={errors.status}>
            {(control) => (
              <select {...control} name="status" defaultValue={initial.status}>
                {statuses.map((status) => (
                  <option key={status} value={status}>
                    {t(`status.${status}`)}
                  </option>
                ))}
              </select>
            )}
          </Field>
          {isAdmin && (
            <div className="wide row">
              <Check name="verified" label={t("badge.verified")} defaultChecked={initial.verified} />
              <Check name="featured" label={t("badge.featured")} defaultChecked={initial.featured} />
            </div>
          )}
        </>,
      )}
      <div className="form-bar row">
        <button className="button primary" disabled={saving.isBusy}>
          {submit}
        </button>
        <Link className="button" href="/dashboard">
          {t("common.cancel")}
        </Link>
        <ErrorNote error={saving.error} />
      </div>
    </form>
  );
}
