//! Turns an uploaded picture into the JPEGs that Nearby stores.
//!
//! Only pixels pass from the upload to the result, so no metadata can. This is a crate of its own so that the image
//! libraries' generic code is optimised, and compiled once.

mod decode;
mod format;
mod refusal;
mod render;
#[cfg(test)]
mod tests;

pub use refusal::Refusal;

/// Checked against the header, before anything is decoded.
pub const MOST_PIXELS: u64 = 25_000_000;
/// For the width and for the height. WebP can hold no more.
pub const MOST_SIDE: u32 = 16_384;
/// The longer side of each stored size. A smaller picture is not enlarged.
pub const FULL_SIDE: u32 = 1_600;
pub const CARD_SIDE: u32 = 640;
/// A stored JPEG fits an answer on Lambda, and a line of a backup.
pub const MOST_STORED_BYTES: usize = 2 * 1024 * 1024;

#[derive(Clone, Debug)]
pub struct Renditions {
    pub full: Vec<u8>,
    pub card: Vec<u8>,
    /// Of `full`, which is upright.
    pub width: u32,
    pub height: u32,
    /// A blurred preview in about 25 bytes. See <https://evanw.github.io/thumbhash/>.
    pub thumbhash: Vec<u8>,
}

/// Takes a JPEG, PNG or WebP. It keeps a processor busy, so it must not run on an async runtime's thread.
pub fn convert(upload: &[u8]) -> Result<Renditions, Refusal> {
    let format = format::identify(upload)?;
    let (pixels, orientation) = decode::decode(upload, format)?;
    // Turning the small picture is quicker than turning the large one.
    let shrunk = render::fit(pixels, FULL_SIDE)?;
    let full = render::upright(shrunk, orientation);
    let (width, height) = full.dimensions();
    let full_jpeg = render::jpeg(&full)?;
    let card = render::fit(full, CARD_SIDE)?;
    let card_jpeg = if card.dimensions() == (width, height) { full_jpeg.clone() } else { render::jpeg(&card)? };
    Ok(Renditions { full: full_jpeg, card: card_jpeg, width, height, thumbhash: render::thumbhash(card)? })
}
