//! Turns an uploaded picture into the JPEGs that Nearby stores.
//!
//! Only pixels pass from the upload to the result, so no metadata can. This is a crate of its own so that the image
//! libraries' generic code is optimised, and compiled once.

mod decode;
mod format;
mod limits;
mod refusal;
mod render;
#[cfg(test)]
mod tests;

pub use limits::{CARD_SIDE, FULL_SIDE, MOST_PIXELS, MOST_SIDE, MOST_STORED_BYTES};
pub use refusal::Refusal;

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
