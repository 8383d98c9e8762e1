//! A user's address, how far it is trusted, and the token in the links that are mailed to it.

use jiff::{SignedDuration, Timestamp};
use nearby_domain::UserId;
use nearby_store::{Key, Record, Store, StoreError, Stored, Transaction};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use uuid::Uuid;

use super::settings::{MailKind, MailSettings};
use crate::announcements::{Topic, announce};
use crate::limits;
use crate::links::Keyed;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
pub enum AddressStatus {
    /// Only the confirmation link is sent to it.
    Unconfirmed,
    Confirmed,
    /// Its server has refused it for good. Nothing is sent to it.
    Bounced,
    /// Its reader has marked a mail as spam. Nothing is sent to it.
    Complained,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct MailAddress {
    /// Stands for the user and the address in jobs and at SES, so that those hold neither.
    pub id: Uuid,
    pub text: String,
    pub status: AddressStatus,
    /// Known only to those who read the address's mail.
    secret: Uuid,
    confirmable_until: Timestamp,
}

impl MailAddress {
    /// What the links to confirm and to unsubscribe carry in place of a sign-in.
    pub fn token(&self) -> String {
        format!("{}{}", self.id.simple(), self.secret.simple())
    }

    pub fn awaits_confirmation(&self) -> bool {
        self.status == AddressStatus::Unconfirmed && nearby_domain::now() < self.confirmable_until
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct MailAccount {
    pub user_id: UserId,
    pub address: Option<MailAddress>,
    pub settings: MailSettings,
    /// When the latest confirmation links were asked for.
    confirmations: Vec<Timestamp>,
}

/// Holds the account, and the mails that wait to be sent.
pub fn partition(user_id: &str) -> String {
    format!("mail#{user_id}")
}

impl Record for MailAccount {
    fn key(&self) -> Key {
        Self::key_of(&self.user_id)
    }
}

/// Leads from an address's id to its user.
#[derive(Serialize, Deserialize)]
struct AddressOwner {
    user_id: UserId,
}

fn owner_key(address_id: Uuid) -> Key {
    Key::new(format!("mail-owner#{address_id}"), "-")
}

impl MailAccount {
    pub fn new(user_id: &UserId) -> Self {
        Self { user_id: user_id.clone(), address: None, settings: MailSettings::default(), confirmations: Vec::new() }
    }

    pub fn key_of(user_id: &str) -> Key {
        Key::new(partition(user_id), "account")
    }

    pub async fn of(store: &Store, user_id: &str) -> Result<Option<Stored<Self>>, StoreError> {
        store.get(&Self::key_of(user_id)).await
    }

    /// `None` once the address has been replaced or removed.
    pub async fn with_address_id(store: &Store, address_id: Uuid) -> Result<Option<Stored<Self>>, StoreError> {
        let Some(owner) = store.get::<AddressOwner>(&owner_key(address_id)).await? else { return Ok(None) };
        let account = Self::of(store, &owner.value.user_id).await?;
        Ok(account.filter(|account| account.value.address.as_ref().is_some_and(|address| address.id == address_id)))
    }

    /// The account whose address has this [`MailAddress::token`].
    pub async fn with_token(store: &Store, token: &str) -> Result<Option<Stored<Self>>, StoreError> {
        let Some((id, secret)) = token.split_at_checked(uuid::fmt::Simple::LENGTH) else { return Ok(None) };
        let (Ok(id), Ok(secret)) = (Uuid::try_parse(id), Uuid::try_parse(secret)) else { return Ok(None) };
        let has_secret = |address: &MailAddress| address.secret.as_u128() == secret.as_u128();
        let account = Self::with_address_id(store, id).await?;
        Ok(account.filter(|account| account.value.address.as_ref().is_some_and(has_secret)))
    }

    /// Where a mail of this kind goes, if it is to be sent at all. A confirmation link has no kind.
    pub fn recipient_of(&self, kind: Option<MailKind>) -> Option<&MailAddress> {
        self.address.as_ref().filter(|address| match kind {
            Some(kind) => address.status == AddressStatus::Confirmed && self.settings.wants(kind),
            None => address.awaits_confirmation(),
        })
    }

    pub fn has_confirmed(&self, text: &str) -> bool {
        self.address.as_ref().is_some_and(|address| address.text == text && address.status == AddressStatus::Confirmed)
    }

    /// Gives the account this address in this status. The links that were sent to another address stop working.
    pub fn set_address(&mut self, transaction: &mut Transaction, text: &str, status: AddressStatus) {
        let confirmable_until = nearby_domain::now() + limits::CONFIRMATION_LINK_WORKS_FOR;
        if let Some(address) = self.address.as_mut().filter(|address| address.text == text) {
            address.status = status;
            address.confirmable_until = confirmable_until;
            return;
        }
        self.remove_address(transaction);
        let id = Uuid::new_v4();
        transaction.put(&Keyed { key: owner_key(id), value: AddressOwner { user_id: self.user_id.clone() } });
        let secret = Uuid::new_v4();
        self.address = Some(MailAddress { id, text: text.to_owned(), status, secret, confirmable_until });
    }

    pub fn remove_address(&mut self, transaction: &mut Transaction) {
        if let Some(address) = self.address.take() {
            transaction.delete(owner_key(address.id));
        }
    }

    /// Has a confirmation link sent, and returns false if the user has had too many within a day.
    pub fn request_confirmation(&mut self, transaction: &mut Transaction) -> bool {
        let now = nearby_domain::now();
        self.confirmations.retain(|time| now.duration_since(*time) < SignedDuration::from_hours(24));
        if self.confirmations.len() >= limits::CONFIRMATIONS_A_DAY {
            return false;
        }
        self.confirmations.push(now);
        announce(transaction, [(self.user_id.clone(), Topic::AddressToConfirm)]);
        true
    }

    /// Returns whether there was an account. The rest of its [`partition`] is the caller's to delete.
    pub(crate) async fn erase(store: &Store, transaction: &mut Transaction, user_id: &str) -> Result<bool, StoreError> {
        let Some(mut stored) = Self::of(store, user_id).await? else { return Ok(false) };
        stored.value.remove_address(transaction);
        transaction.delete_read(&stored);
        Ok(true)
    }
}
