//! Tells a file's format from its bytes, whatever its name or content type says, and whether its end is there.

use image::ImageFormat;

use crate::refusal::Refusal;

const JPEG_START_OF_SCAN: u8 = 0xda;
const JPEG_END: &[u8] = b"\xff\xd9";

pub(crate) fn identify(file: &[u8]) -> Result<ImageFormat, Refusal> {
    // The JPEG decoder would paint what is missing grey, and the others would call the file damaged.
    let (format, is_whole) = match image::guess_format(file) {
        Ok(format @ ImageFormat::Jpeg) => (format, jpeg_scans(file).is_some_and(|scans| contains(scans, JPEG_END))),
        Ok(format @ ImageFormat::Png) => (format, contains(file, b"\0\0\0\0IEND")),
        Ok(format @ ImageFormat::WebP) => (format, riff_length(file).is_some_and(|length| length <= file.len() as u64)),
        _ if file.is_empty() => return Err(Refusal::Empty),
        guess => return Err(Refusal::OtherFormat(describe(file, guess.ok()))),
    };
    if is_whole { Ok(format) } else { Err(Refusal::Truncated) }
}

/// It looks from the end, where the marks that are sought lie.
fn contains(bytes: &[u8], mark: &[u8]) -> bool {
    bytes.windows(mark.len()).rev().any(|window| window == mark)
}

/// What follows the header's segments. Those may hold a thumbnail, which has an end marker of its own.
fn jpeg_scans(file: &[u8]) -> Option<&[u8]> {
    let mut rest = file.get(2..)?;
    loop {
        rest = match *rest {
            [0xff, JPEG_START_OF_SCAN, ..] => return Some(rest),
            [0xff, 0xc0..=0xfe, high, low, ..] => rest.get(2 + usize::from(u16::from_be_bytes([high, low]))..)?,
            // Some cameras pad between segments.
            _ => rest.get(1..)?,
        };
    }
}

fn riff_length(file: &[u8]) -> Option<u64> {
    Some(8 + u64::from(u32::from_le_bytes(file.get(4..8)?.try_into().ok()?)))
}

fn describe(file: &[u8], guess: Option<ImageFormat>) -> &'static str {
    let start = &file[..file.len().min(1_024)];
    match guess {
        Some(ImageFormat::Avif) => "an AVIF picture",
        Some(ImageFormat::Bmp) => "a BMP picture",
        Some(ImageFormat::Gif) => "a GIF picture",
        Some(ImageFormat::Tiff) => "a TIFF picture",
        _ if matches!(start.get(4..11), Some(b"ftyphei" | b"ftyphev" | b"ftypmif" | b"ftypmsf")) => "a HEIC picture",
        _ if start.starts_with(b"--") => "a multipart form",
        _ if start.starts_with(b"%PDF") => "a PDF document",
        _ if contains(start, b"<svg") => "an SVG drawing",
        _ => "not a picture of a known format",
    }
}
