import { Star } from "lucide-react";
import { Link } from "wouter";
import { BanButton } from "../admin/BanButton";
import { api, unwrap } from "../api/client";
import { useLoad, usePages } from "../api/hooks";
import { session } from "../api/session";
import { listingParams, reviewParams, type Listing, type Schemas } from "../api/types";
import { signInPath } from "../auth/paths";
import { t } from "../i18n";
import { date } from "../i18n/format";
import { Avatar } from "../ui/Avatar";
import { ConfirmButton, DialogButton } from "../ui/Dialog";
import { Field, Form, text } from "../ui/Form";
import { Rating } from "../ui/Rating";
import { PagedList } from "../ui/States";
import { ReportButton } from "./Report";

const MINE = "/listings/{type}/{id}/reviews/mine";

interface ReviewProps {
  listing: Listing;
  review: Schemas["Review"];
  reload: () => Promise<unknown>;
}

/** What a signed-in user can do about someone else's review. */
function ReviewActions({ listing, review, reload }: ReviewProps) {
  const user = session.useValue();
  if (!user || user.id === review.user_id) return null;
  const remove = () =>
    unwrap(api().DELETE("/listings/{type}/{id}/reviews/{review_id}", reviewParams(listing, review.id))).then(reload);
  return (
    <div className="row tight">
      <ReportButton listing={listing} reviewId={review.id} />
      {user.isAdmin && (
        <ConfirmButton label={t("reviews.remove")} question={t("reviews.removeQuestion")} onConfirm={remove} />
      )}
      <BanButton userId={review.user_id} name={review.user_name} onBanned={reload} />
    </div>
  );
}

function ReviewRow({ listing, review, reload }: ReviewProps) {
  const name = review.user_name ?? t("seller.unnamed");
  return (
    <li>
      <Avatar name={name} />
      <div className="grow">
        <div className="row tight">
          <strong>{name}</strong>
          <Rating value={review.rating} />
          <small className="muted">{date(review.updated_at)}</small>
          {review.after_booking && <span className="badge verified">{t("reviews.afterBooking")}</span>}
        </div>
        <p className="prose">{review.text}</p>
        <ReviewActions listing={listing} review={review} reload={reload} />
      </div>
    </li>
  );
}

function OwnReview({ listing, onChange }: { listing: Listing; onChange: () => Promise<unknown> }) {
  // The API answers 404 if the user has written no review, which is not an error here.
  const { data: mine, mutate } = useLoad(
    ["my-review", listing.id],
    async () => (await api().GET(MINE, listingParams(listing))).data ?? null,
  );
  const reload = () => Promise.all([mutate(), onChange()]);
  const save = (form: FormData) =>
    unwrap(
      api().PUT(MINE, {
        ...listingParams(listing),
        body: { rating: Number(form.get("rating")), text: text(form, "text") || undefined },
      }),
    ).then(reload);
  const label = t(mine ? "reviews.edit" : "reviews.write");
  return (
    <div className="row tight">
      <DialogButton className="button small" label={label} title={label}>
        {(close) => (
          <Form submit={t("reviews.send")} onSubmit={(form) => save(form).then(close)}>
            <fieldset>
              <legend>{t("reviews.rating")}</legend>
              <div className="stars">
                {[1, 2, 3, 4, 5].map((count) => (
                  <label key={count}>
                    <input
                      type="radio"
                      name="rating"
                      value={count}
                      required
                      defaultChecked={count === mine?.rating}
                      aria-label={t("reviews.stars", { count })}
                    />
                    <Star />
                  </label>
                ))}
              </div>
            </fieldset>
            <Field label={t("reviews.text")}>
              {(control) => (
                <textarea {...control} name="text" rows={4} maxLength={2000} defaultValue={mine?.text ?? ""} />
              )}
            </Field>
          </Form>
        )}
      </DialogButton>
      {mine && (
        <ConfirmButton
          label={t("common.delete")}
          question={t("reviews.deleteQuestion")}
          onConfirm={() => unwrap(api().DELETE(MINE, listingParams(listing))).then(reload)}
        />
      )}
    </div>
  );
}

export function Reviews({
  listing,
  isSeller,
  onChange,
}: {
  listing: Listing;
  isSeller: boolean;
  onChange: () => unknown;
}) {
  const user = session.useValue();
  const pages = usePages(`reviews/${listing.id}`, (cursor) =>
    unwrap(
      api().GET("/listings/{type}/{id}/reviews", { params: { ...listingParams(listing).params, query: { cursor } } }),
    ),
  );
  const reload = () => Promise.all([pages.reload(), onChange()]);
  return (
    <section>
      <div className="spread wrap">
        <h2>{t("reviews.title")}</h2>
        {!user && (
          <Link className="button small" href={signInPath()}>
            {t("reviews.write")}
          </Link>
        )}
        {user && !isSeller && <OwnReview listing={listing} onChange={reload} />}
      </div>
      <PagedList pages={pages} empty={<p className="muted">{t("reviews.none")}</p>}>
        {(review) => <ReviewRow key={review.id} listing={listing} review={review} reload={reload} />}
      </PagedList>
    </section>
  );
}
