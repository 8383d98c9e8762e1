//! The exports and feeds of shop systems, one file each: their columns, how they spread a product over rows, and how
//! they spell their cells.

mod avito;
mod ebay;
mod etsy;
mod layout;
mod merchant;
mod platform;
mod product;
mod shopify;
mod wix;
mod woocommerce;
mod yml;

pub use self::layout::{Headers, Layout};
pub use self::platform::{Membership, Platform};
pub use self::product::fold;

/// A file has the first of these that fits its headers.
pub static LAYOUTS: [&Layout; 8] = [
    &shopify::LAYOUT,
    &woocommerce::LAYOUT,
    &wix::LAYOUT,
    &etsy::LAYOUT,
    &ebay::LAYOUT,
    &yml::LAYOUT,
    &avito::LAYOUT,
    &merchant::LAYOUT,
];
