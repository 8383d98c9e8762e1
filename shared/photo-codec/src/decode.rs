//! Reads a file's pixels, within the limits.

use std::io::Cursor;

use image::metadata::Orientation;
use image::{DynamicImage, ImageDecoder, ImageFormat, ImageReader, Limits, RgbImage, RgbaImage};

use crate::limits::{MOST_PIXELS, MOST_SIDE};
use crate::refusal::Refusal;

/// For what the PNG decoder needs beside the pixels, such as a compressed colour profile.
const MOST_DECODER_BYTES: u64 = 32 << 20;

pub(crate) fn decode(file: &[u8], format: ImageFormat) -> Result<(RgbImage, Orientation), Refusal> {
    let mut limits = Limits::no_limits();
    limits.max_alloc = Some(MOST_DECODER_BYTES);
    let mut reader = ImageReader::with_format(Cursor::new(file), format);
    reader.limits(limits);
    let mut decoder = reader.into_decoder().map_err(Refusal::damaged)?;
    let (width, height) = decoder.dimensions();
    if u64::from(width) * u64::from(height) > MOST_PIXELS || width.max(height) > MOST_SIDE {
        return Err(Refusal::TooManyPixels { width, height });
    }
    if width.min(height) == 0 {
        return Err(Refusal::damaged("it has no pixels"));
    }
    // Unreadable metadata is no reason to refuse the pixels.
    let orientation = decoder.orientation().unwrap_or(Orientation::NoTransforms);
    let image = DynamicImage::from_decoder(decoder).map_err(Refusal::damaged)?;
    let pixels = if image.has_alpha() { on_white(&image.into_rgba8()) } else { image.into_rgb8() };
    Ok((pixels, orientation))
}

/// JPEG has no transparency, and dropping it would show whatever an editor has hidden under it.
fn on_white(image: &RgbaImage) -> RgbImage {
    let mut opaque = RgbImage::new(image.width(), image.height());
    for (to, from) in opaque.pixels_mut().zip(image.pixels()) {
        let [red, green, blue, alpha] = from.0.map(u16::from);
        to.0 = [red, green, blue].map(|value| (value * alpha / 255 + 255 - alpha) as u8);
    }
    opaque
}
