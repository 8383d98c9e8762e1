//! Loads a conversation, and asks the policy what the caller is to it.

use nearby_domain::ids::ConversationId;
use nearby_domain::organization::Organization;
use nearby_domain::policy::{self, ConversationRole};
use nearby_domain::{Actor, Problem};
use nearby_http::{ApiResult, App};
use nearby_market_core::conversations::{ConversationRecord, conversation_key};
use nearby_market_core::moderation::reports;
use nearby_store::Stored;

pub struct LoadedConversation {
    pub stored: Stored<ConversationRecord>,
    /// The seller, if that is an organization. A buyer's read does not load it.
    pub organization: Option<Organization>,
    /// `None` for someone on neither side.
    pub role: Option<ConversationRole>,
}

impl LoadedConversation {
    async fn record(app: &App, id: ConversationId) -> ApiResult<Stored<ConversationRecord>> {
        Ok(app.store().get(&conversation_key(id)).await?.ok_or_else(|| Problem::not_found("conversation"))?)
    }

    async fn with_organization(app: &App, actor: &Actor, stored: Stored<ConversationRecord>) -> ApiResult<Self> {
        let organization = stored.value.organization(app.store()).await?;
        let role = stored.value.role_with(&actor.id, organization.as_ref());
        Ok(Self { stored, organization, role })
    }

    /// For one of its sides, or for an admin while a side has an open report about it.
    pub async fn for_reading(app: &App, actor: &Actor, id: ConversationId) -> ApiResult<Self> {
        let stored = Self::record(app, id).await?;
        if let Some(role) = stored.value.role_with(&actor.id, None) {
            return Ok(Self { stored, organization: None, role: Some(role) });
        }
        let loaded = Self::with_organization(app, actor, stored).await?;
        let is_reported = loaded.role.is_none()
            && policy::is_moderator(actor)
            && !reports::still_open(app.store(), &loaded.stored.value.reports).await?.is_empty();
        policy::check_conversation_reader(actor, loaded.role, is_reported)?;
        Ok(loaded)
    }

    /// For one of its sides only, which it returns too.
    pub async fn for_writing(app: &App, actor: &Actor, id: ConversationId) -> ApiResult<(Self, ConversationRole)> {
        let loaded = Self::with_organization(app, actor, Self::record(app, id).await?).await?;
        let role = policy::check_conversation_side(loaded.role)?;
        Ok((loaded, role))
    }
}
