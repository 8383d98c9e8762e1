//! Who is asking.

use crate::ids::UserId;

/// A signed-in user, as their verified token describes them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Actor {
    pub id: UserId,
    pub name: Option<String>,
    pub is_admin: bool,
}
