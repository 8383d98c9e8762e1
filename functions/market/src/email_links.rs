//! The links in e-mails. The token in the path takes the place of a sign-in, and the answer is a page for a person.

use axum::extract::State;
use axum::http::{HeaderMap, Method, StatusCode, header};
use axum::response::{Html, IntoResponse, Response};
use nearby_domain::Problem;
use nearby_http::{ApiResult, App, Segments};
use nearby_mail::pages::{CONTENT_SECURITY_POLICY, Page};
use nearby_market_core::mail::{AddressStatus, Language, MailAccount, MailKind};
use nearby_store::{Stored, Transaction, retry_on_conflict};

use crate::email::preferred_language;

fn show(status: StatusCode, page: Page, language: Language) -> Response {
    let headers =
        [(header::CONTENT_SECURITY_POLICY, CONTENT_SECURITY_POLICY), (header::REFERRER_POLICY, "no-referrer")];
    (status, headers, Html(page.html(language))).into_response()
}

/// A page for a browser, and the usual error for a program.
fn dead_link(headers: &HeaderMap) -> ApiResult {
    let accepted = headers.get(header::ACCEPT).and_then(|value| value.to_str().ok()).unwrap_or_default();
    if !accepted.contains("text/html") {
        return Err(Problem::not_found("link").into());
    }
    Ok(show(StatusCode::NOT_FOUND, Page::DeadLink, preferred_language(headers)))
}

async fn save(app: &App, account: &Stored<MailAccount>) -> ApiResult<()> {
    let mut transaction = Transaction::default();
    transaction.replace(&account.value, Some(account.revision));
    Ok(app.outbox.commit(transaction).await?)
}

/// Confirm an e-mail address
///
/// The link that `PUT /me/email` sends. It works for 48 hours.
#[utoipa::path(get, path = "/email/confirm/{token}", tag = "email", params(("token" = String, Path)),
    responses((status = 200, description = "The address is confirmed.", content_type = "text/html", body = String)),
)]
pub async fn confirm_email(
    State(app): State<App>,
    Segments(token): Segments<String>,
    method: Method,
    headers: HeaderMap,
) -> ApiResult {
    retry_on_conflict(|| async {
        let Some(mut account) = MailAccount::with_token(app.store(), &token).await? else { return dead_link(&headers) };
        let Some(address) = &mut account.value.address else { return dead_link(&headers) };
        if !address.awaits_confirmation() && address.status != AddressStatus::Confirmed {
            return dead_link(&headers);
        }
        // Mail filters probe links with HEAD.
        if address.status == AddressStatus::Unconfirmed && method == Method::GET {
            address.status = AddressStatus::Confirmed;
            save(&app, &account).await?;
        }
        Ok(show(StatusCode::OK, Page::Confirmed, account.value.settings.language))
    })
    .await
}

/// Ask whether to unsubscribe
///
/// It changes nothing. The page's button posts to the same link.
#[utoipa::path(get, path = "/email/unsubscribe/{token}/{kind}", tag = "email",
    params(("token" = String, Path), ("kind" = String, Path, description = "A setting's name, such as `bookings`.")),
    responses((status = 200, description = "The question.", content_type = "text/html", body = String)),
)]
pub async fn ask_to_unsubscribe(
    State(app): State<App>,
    Segments((token, kind)): Segments<(String, MailKind)>,
    headers: HeaderMap,
) -> ApiResult {
    let Some(account) = MailAccount::with_token(app.store(), &token).await? else { return dead_link(&headers) };
    Ok(show(StatusCode::OK, Page::AskToUnsubscribe(kind), account.value.settings.language))
}

/// Unsubscribe from one kind of e-mail
///
/// The one-click request of RFC 8058. Its body is ignored.
#[utoipa::path(post, path = "/email/unsubscribe/{token}/{kind}", tag = "email",
    params(("token" = String, Path), ("kind" = String, Path, description = "A setting's name, such as `bookings`.")),
    responses((status = 200, description = "That kind is off.", content_type = "text/html", body = String)),
)]
pub async fn unsubscribe(
    State(app): State<App>,
    Segments((token, kind)): Segments<(String, MailKind)>,
    headers: HeaderMap,
) -> ApiResult {
    retry_on_conflict(|| async {
        let Some(mut account) = MailAccount::with_token(app.store(), &token).await? else { return dead_link(&headers) };
        if account.value.settings.wants(kind) {
            account.value.settings.turn_off(kind);
            save(&app, &account).await?;
        }
        Ok(show(StatusCode::OK, Page::Unsubscribed(kind), account.value.settings.language))
    })
    .await
}
