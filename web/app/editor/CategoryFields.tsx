import { t, translated, usualValues } from "../i18n";
import { Field } from "../ui/Form";
import { AttributeField } from "./AttributeField";
import { SuggestingInput } from "./PlainField";
import { attributeField, type CategoryDraft } from "./useCategoryDraft";

interface Props {
  draft: CategoryDraft;
  errors: Record<string, string>;
}

/** The category and the subcategory, which take any text, and a field for each of the category's attributes. */
export function CategoryFields({ draft, errors }: Props) {
  const usual = usualValues("category").map((name) => translated("category", name));
  return (
    <>
      <Field label={`${t("field.category")} *`} error={errors.category}>
        {(control) => (
          <SuggestingInput
            {...control}
            required
            suggestions={[...draft.categoryLabels, ...usual]}
            value={draft.categoryText}
            onChange={({ target }) => draft.setCategoryText(target.value)}
          />
        )}
      </Field>
      <Field label={t("field.subcategory")} error={errors.subcategory}>
        {(control) => (
          <SuggestingInput
            {...control}
            suggestions={draft.subcategoryLabels}
            value={draft.subcategoryText}
            onChange={({ target }) => draft.setSubcategoryText(target.value)}
          />
        )}
      </Field>
      {draft.attributes.map((attribute) => (
        <AttributeField
          key={attribute.key}
          attribute={attribute}
          draft={draft}
          error={errors[attributeField(attribute.key)]}
        />
      ))}
    </>
  );
}

/** The specifications that the category does not declare. */
export function FreeSpecifications({ draft, errors }: Props) {
  return (
    <Field label={t("field.specifications")} hint={t("hint.pairs")} error={errors.specifications} isWide>
      {(control) => (
        <textarea
          {...control}
          rows={3}
          value={draft.freeText}
          onChange={({ target }) => draft.setFreeText(target.value)}
        />
      )}
    </Field>
  );
}
