import "../../styles/categories.css";

import { Plus, Shapes } from "lucide-react";
import { Link } from "wouter";
import { useAction } from "../../api/hooks";
import { attributeLabel, categoryLabel, isSame } from "../../categories/labels";
import { t } from "../../i18n";
import { ConfirmButton } from "../../ui/Dialog";
import { Empty, ErrorNote, Failure, Loading } from "../../ui/States";
import { moved } from "./form";
import { RowButtons } from "./RowButtons";
import { CATEGORIES_PATH, useStoredCategories } from "./stored";

function Rows() {
  const { request, update } = useStoredCategories();
  const { data: categories, error, mutate } = request;
  const moving = useAction();
  if (!categories) return error ? <Failure error={error} retry={mutate} /> : <Loading />;
  if (categories.length === 0)
    return <Empty icon={Shapes} title={t("categories.none")} text={t("categories.noneText")} />;

  function move(name: string, by: number) {
    if (moving.isBusy) return;
    void moving.run(() =>
      update((stored) => {
        const index = stored.findIndex((category) => isSame(category.name, name));
        return moved(stored, index, index + by);
      }),
    );
  }
  const remove = (name: string) => update((stored) => stored.filter((category) => !isSame(category.name, name)));
  return (
    <>
      <ErrorNote error={moving.error} />
      <ul className="rows">
        {categories.map(({ name, attributes }, index) => {
          const label = categoryLabel(categories, name);
          const path = `${CATEGORIES_PATH}/edit?${new URLSearchParams({ name })}`;
          return (
            <li key={name}>
              <div className="grow">
                <Link className="title" href={path}>
                  {label}
                </Link>
                <p className="muted">{attributes.map(attributeLabel).join(" · ")}</p>
              </div>
              <div className="row tight">
                <RowButtons
                  name={label}
                  index={index}
                  count={categories.length}
                  onMove={(to) => move(name, to - index)}
                />
                <Link className="button small" href={path}>
                  {t("common.edit")}
                </Link>
                <ConfirmButton
                  label={t("common.delete")}
                  question={t("categories.deleteQuestion", { name: label })}
                  onConfirm={() => remove(name)}
                />
              </div>
            </li>
          );
        })}
      </ul>
    </>
  );
}

export function CategoryList() {
  return (
    <>
      <div className="spread wrap">
        <h1>{t("nav.categories")}</h1>
        <Link className="button primary" href={`${CATEGORIES_PATH}/edit`}>
          <Plus />
          {t("categories.new")}
        </Link>
      </div>
      <Rows />
    </>
  );
}
