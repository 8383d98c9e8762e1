//! XML feeds, one record at a time.

mod feeds;
mod layout;
mod parser;
mod record;

pub use self::feeds::{AVITO_MARK, MERCHANT_MARK, YML_MARK};
pub use self::layout::Layout;
