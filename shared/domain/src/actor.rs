//! Who is asking.

/// A signed-in user, as their verified token describes them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Actor {
    /// The token's `sub`, which owns data.
    pub id: String,
    pub name: Option<String>,
    pub is_admin: bool,
}
