//! Shrinks, turns and encodes pixels.

use fast_image_resize::images::{TypedImage, TypedImageRef};
use fast_image_resize::pixels::U8x4;
use fast_image_resize::{ResizeOptions, Resizer};
use image::codecs::jpeg::JpegEncoder;
use image::metadata::Orientation;
use image::{DynamicImage, RgbImage, RgbaImage};

use crate::limits::MOST_STORED_BYTES;
use crate::refusal::Refusal;

/// The lower ones are for pictures that are mostly noise.
const QUALITIES: [u8; 3] = [80, 50, 20];
/// A ThumbHash keeps at most seven waves a side, so more pixels add only time.
const THUMBHASH_SIDE: u32 = 32;

/// Shrinks the picture until its longer side is at most `side`.
pub(crate) fn fit(image: RgbImage, side: u32) -> Result<RgbImage, Refusal> {
    let (width, height) = image.dimensions();
    let longer = width.max(height);
    if longer <= side {
        return Ok(image);
    }
    let scaled = |length: u32| ((length * side + longer / 2) / longer).max(1);
    // The resizer is compiled for pixels of four bytes only.
    let opaque = DynamicImage::ImageRgb8(image).into_rgba8();
    let mut shrunk = RgbaImage::new(scaled(width), scaled(height));
    let source = TypedImageRef::<U8x4>::from_buffer(width, height, &opaque).map_err(Refusal::damaged)?;
    let mut target =
        TypedImage::<U8x4>::from_buffer(scaled(width), scaled(height), &mut shrunk).map_err(Refusal::damaged)?;
    let options = ResizeOptions::new().use_alpha(false);
    Resizer::new().resize_typed(&source, &mut target, &options).map_err(Refusal::damaged)?;
    Ok(DynamicImage::ImageRgba8(shrunk).into_rgb8())
}

pub(crate) fn upright(image: RgbImage, orientation: Orientation) -> RgbImage {
    let mut image = DynamicImage::ImageRgb8(image);
    image.apply_orientation(orientation);
    image.into_rgb8()
}

pub(crate) fn jpeg(image: &RgbImage) -> Result<Vec<u8>, Refusal> {
    let mut file = Vec::new();
    for quality in QUALITIES {
        file.clear();
        JpegEncoder::new_with_quality(&mut file, quality).encode_image(image).map_err(Refusal::damaged)?;
        if file.len() <= MOST_STORED_BYTES {
            break;
        }
    }
    Ok(file)
}

pub(crate) fn thumbhash(image: RgbImage) -> Result<Vec<u8>, Refusal> {
    let small = fit(image, THUMBHASH_SIDE)?;
    let rgba = Vec::from_iter(small.pixels().flat_map(|pixel| [pixel[0], pixel[1], pixel[2], u8::MAX]));
    Ok(thumbhash::rgba_to_thumb_hash(small.width() as usize, small.height() as usize, &rgba))
}
