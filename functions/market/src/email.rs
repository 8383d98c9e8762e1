//! A user's e-mail address, and which mails they want.

use axum::Json;
use axum::extract::State;
use axum::http::{HeaderMap, StatusCode, header};
use nearby_domain::input::Input;
use nearby_domain::input::rules::{Flag, OneOf, Text};
use nearby_domain::schedule::TimeZoneName;
use nearby_domain::{Actor, Code, Problem};
use nearby_http::{ApiError, ApiResult, App, JsonBody, User, UserEvenIfBanned, VouchedAddress};
use nearby_mail::{ADDRESS_CHARS, normalize_address};
use nearby_market_core::limits::{CONFIRMATIONS_A_DAY, REFUSING_ADDRESS_BARRED_FOR};
use nearby_market_core::mail::{AddressHistory, AddressStatus, Language, MailAccount, MailSettings, MatchMails};
use nearby_store::{Revision, Transaction, retry_on_conflict};
use serde::Serialize;
use utoipa::ToSchema;

use crate::app::MarketApp;

#[derive(Serialize, ToSchema)]
pub struct EmailSettings {
    /// Whether this site sends e-mail at all.
    available: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    address: Option<String>,
    /// Present with `address`.
    #[serde(skip_serializing_if = "Option::is_none")]
    status: Option<AddressStatus>,
    /// The address that your token calls verified. It needs no confirmation.
    #[serde(skip_serializing_if = "Option::is_none")]
    vouched_address: Option<String>,
    #[serde(flatten)]
    settings: MailSettings,
}

impl EmailSettings {
    fn of(market: &MarketApp, account: MailAccount, vouched_address: Option<String>) -> Json<Self> {
        let (address, status) = account.address.map(|address| (address.text, address.status)).unzip();
        Json(Self { available: market.sends_mail, address, status, vouched_address, settings: account.settings })
    }
}

#[derive(Input)]
pub struct EmailAddressInput {
    #[input(Text(ADDRESS_CHARS))]
    address: String,
    /// A user without settings gets the one that `Accept-Language` prefers, or else English.
    #[input(OneOf(&Language::NAMES))]
    language: Option<Language>,
    #[input(TimeZoneName)]
    time_zone: Option<String>,
}

/// What is left out stays as it is.
#[derive(Input)]
pub struct EmailSettingsPatch {
    #[input(OneOf(&Language::NAMES))]
    language: Option<Language>,
    #[input(TimeZoneName)]
    time_zone: Option<String>,
    #[input(Flag)]
    messages: Option<bool>,
    #[input(Flag)]
    bookings: Option<bool>,
    #[input(Flag)]
    reviews: Option<bool>,
    #[input(Flag)]
    invitations: Option<bool>,
    #[input(OneOf(&MatchMails::NAMES))]
    matches: Option<MatchMails>,
    #[input(Flag)]
    price_drops: Option<bool>,
}

impl EmailSettingsPatch {
    fn applied_to(&self, old: MailSettings) -> MailSettings {
        MailSettings {
            language: self.language.unwrap_or(old.language),
            time_zone: self.time_zone.clone().unwrap_or(old.time_zone),
            messages: self.messages.unwrap_or(old.messages),
            bookings: self.bookings.unwrap_or(old.bookings),
            reviews: self.reviews.unwrap_or(old.reviews),
            invitations: self.invitations.unwrap_or(old.invitations),
            matches: self.matches.unwrap_or(old.matches),
            price_drops: self.price_drops.unwrap_or(old.price_drops),
        }
    }
}

pub(crate) fn preferred_language(headers: &HeaderMap) -> Language {
    let header = headers.get(header::ACCEPT_LANGUAGE).and_then(|value| value.to_str().ok());
    header.and_then(Language::preferred_in).unwrap_or_default()
}

/// The stored account with its revision, or a new one.
async fn load(app: &App, actor: &Actor, headers: &HeaderMap) -> ApiResult<(MailAccount, Option<Revision>)> {
    if let Some(stored) = MailAccount::of(app.store(), &actor.id).await? {
        return Ok((stored.value, Some(stored.revision)));
    }
    let mut account = MailAccount::new(&actor.id);
    account.settings.language = preferred_language(headers);
    Ok((account, None))
}

/// Your e-mail address and settings
///
/// Nobody else can read them.
#[utoipa::path(get, path = "/me/email", tag = "email", security(("bearer" = [])),
    responses((status = 200, description = "The defaults, if you have set nothing.", body = EmailSettings)),
)]
pub async fn my_email(
    State(market): State<MarketApp>,
    User(actor): User,
    VouchedAddress(vouched): VouchedAddress,
    headers: HeaderMap,
) -> ApiResult<Json<EmailSettings>> {
    let (account, _) = load(&market.app, &actor, &headers).await?;
    Ok(EmailSettings::of(&market, account, vouched))
}

/// Set your e-mail address
///
/// It replaces the one before, and gets a link to confirm it and nothing else until that is followed. An address that
/// your token calls verified is confirmed at once. Sending an unconfirmed address again sends its link again.
#[utoipa::path(put, path = "/me/email", tag = "email", security(("bearer" = [])), request_body = EmailAddressInput,
    responses((status = 200, description = "The address and the settings.", body = EmailSettings)),
)]
pub async fn put_my_email(
    State(market): State<MarketApp>,
    User(actor): User,
    VouchedAddress(vouched): VouchedAddress,
    headers: HeaderMap,
    JsonBody(body): JsonBody,
) -> ApiResult<Json<EmailSettings>> {
    let input = EmailAddressInput::read(body)?;
    let wrong = || Problem::invalid("address", "must be one address like ann@example.org, in ASCII before the @");
    let address = normalize_address(&input.address).ok_or_else(wrong)?;
    let is_vouched = vouched.as_ref().is_some_and(|vouched| normalize_address(vouched).as_ref() == Some(&address));
    let app = &market.app;
    let account = retry_on_conflict(|| async {
        let (mut account, revision) = load(app, &actor, &headers).await?;
        let mut transaction = Transaction::default();
        account.settings.language = input.language.unwrap_or(account.settings.language);
        account.settings.time_zone = input.time_zone.clone().unwrap_or(account.settings.time_zone);
        if is_vouched || account.has_confirmed(&address) {
            account.set_address(&mut transaction, &address, AddressStatus::Confirmed);
        } else {
            account.set_address(&mut transaction, &address, AddressStatus::Unconfirmed);
            request_confirmation(app, &mut transaction, &mut account, &address).await?;
        }
        transaction.replace(&account, revision);
        app.outbox.commit(transaction).await?;
        ApiResult::Ok(account)
    })
    .await?;
    Ok(EmailSettings::of(&market, account, vouched))
}

async fn request_confirmation(
    app: &App,
    transaction: &mut Transaction,
    account: &mut MailAccount,
    address: &str,
) -> ApiResult<()> {
    if !account.request_confirmation(transaction) {
        let message = format!("You may ask for {CONFIRMATIONS_A_DAY} confirmation links a day. Try again tomorrow.");
        return Err(ApiError::from(Problem::new(Code::RateLimited, message)).retry_after(86_400));
    }
    if !AddressHistory::admit_confirmation(app.store(), transaction, address).await? {
        let days = REFUSING_ADDRESS_BARRED_FOR.as_hours() / 24;
        let message = format!(
            "This address has had {CONFIRMATIONS_A_DAY} confirmation links within a day, or has refused our mail within \
             {days} days. Use another, or try again later."
        );
        return Err(Problem::new(Code::Conflict, message).at("address").into());
    }
    Ok(())
}

/// Change which e-mails you get
#[utoipa::path(patch, path = "/me/email", tag = "email", security(("bearer" = [])), request_body = EmailSettingsPatch,
    responses((status = 200, description = "The address and the settings.", body = EmailSettings)),
)]
pub async fn patch_my_email(
    State(market): State<MarketApp>,
    User(actor): User,
    VouchedAddress(vouched): VouchedAddress,
    headers: HeaderMap,
    JsonBody(body): JsonBody,
) -> ApiResult<Json<EmailSettings>> {
    let patch = EmailSettingsPatch::read(body)?;
    let account = retry_on_conflict(|| async {
        let (mut account, revision) = load(&market.app, &actor, &headers).await?;
        account.settings = patch.applied_to(account.settings);
        let mut transaction = Transaction::default();
        transaction.replace(&account, revision);
        market.app.outbox.commit(transaction).await?;
        ApiResult::Ok(account)
    })
    .await?;
    Ok(EmailSettings::of(&market, account, vouched))
}

/// Remove your e-mail address
///
/// Your settings stay. A ban does not prevent this.
#[utoipa::path(delete, path = "/me/email", tag = "email", security(("bearer" = [])),
    responses((status = 204, description = "Nothing more is sent to it.")),
)]
pub async fn delete_my_email(
    State(app): State<App>,
    UserEvenIfBanned(actor): UserEvenIfBanned,
) -> ApiResult<StatusCode> {
    retry_on_conflict(|| async {
        let mut transaction = Transaction::default();
        if let Some(mut stored) = MailAccount::of(app.store(), &actor.id).await? {
            stored.value.remove_address(&mut transaction);
            transaction.replace(&stored.value, Some(stored.revision));
        }
        app.outbox.commit(transaction).await?;
        Ok(StatusCode::NO_CONTENT)
    })
    .await
}
