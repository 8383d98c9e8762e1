use image::codecs::jpeg::JpegEncoder;
use image::codecs::png::PngEncoder;
use image::codecs::webp::WebPEncoder;
use image::{DynamicImage, GrayImage, ImageBuffer, ImageEncoder, ImageFormat, Luma, Rgb, RgbImage, Rgba, RgbaImage};

use super::*;

const FORMATS: [ImageFormat; 3] = [ImageFormat::Jpeg, ImageFormat::Png, ImageFormat::WebP];

/// White, with a red quarter at the top left.
fn marked(width: u32, height: u32) -> DynamicImage {
    let colour = |x, y| if x < width / 2 && y < height / 2 { Rgb([255, 0, 0]) } else { Rgb([255; 3]) };
    RgbImage::from_fn(width, height, colour).into()
}

/// A big-endian TIFF directory with one entry.
fn exif(orientation: u8) -> Vec<u8> {
    [b"MM\0\x2a\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0", &[orientation][..], &[0; 6]].concat()
}

fn encode(image: &DynamicImage, format: ImageFormat, exif: Vec<u8>) -> Vec<u8> {
    fn write(mut encoder: impl ImageEncoder, image: &DynamicImage, exif: Vec<u8>) {
        encoder.set_exif_metadata(exif).unwrap();
        encoder.write_image(image.as_bytes(), image.width(), image.height(), image.color().into()).unwrap();
    }
    let mut file = Vec::new();
    match format {
        ImageFormat::Jpeg => write(JpegEncoder::new(&mut file), image, exif),
        ImageFormat::Png => write(PngEncoder::new(&mut file), image, exif),
        _ => write(WebPEncoder::new_lossless(&mut file), image, exif),
    }
    file
}

fn pixels(jpeg: &[u8]) -> RgbImage {
    image::load_from_memory_with_format(jpeg, ImageFormat::Jpeg).unwrap().into_rgb8()
}

#[test]
fn every_orientation_comes_out_upright_from_every_format() {
    // Where EXIF says that the first stored pixel is shown, as halves of the width and the height.
    let corners = [(0, 0), (1, 0), (1, 1), (0, 1), (0, 0), (1, 0), (1, 1), (0, 1)];
    for format in FORMATS {
        for (orientation, (right, down)) in (1..).zip(corners) {
            let converted = convert(&encode(&marked(64, 32), format, exif(orientation))).unwrap();
            let (width, height) = if orientation < 5 { (64, 32) } else { (32, 64) };
            assert_eq!((converted.width, converted.height), (width, height), "{format:?} {orientation}");
            let green = pixels(&converted.full)[(width / 4 + right * width / 2, height / 4 + down * height / 2)][1];
            assert!(green < 40, "{format:?} {orientation}");
        }
    }
}

#[test]
fn metadata_and_trailing_data_leave_no_mark_on_the_result() {
    for format in FORMATS {
        let plain = convert(&encode(&marked(64, 32), format, Vec::new())).unwrap();
        let mut tagged = encode(&marked(64, 32), format, [&exif(1)[..], b"51.3397 N 12.3731 E"].concat());
        tagged.extend(b"the video of a motion photo");
        assert_eq!(convert(&tagged).unwrap().full, plain.full, "{format:?}");
    }
}

#[test]
fn a_large_picture_is_shrunk_and_a_small_one_is_not_enlarged() {
    for (size, full, card) in [
        ((2_000, 100), (1_600, 80), (640, 32)),
        ((100, 1_000), (100, 1_000), (64, 640)),
        ((MOST_SIDE, 1), (1_600, 1), (640, 1)),
        ((1, 1), (1, 1), (1, 1)),
    ] {
        let converted = convert(&encode(&marked(size.0, size.1), ImageFormat::Png, Vec::new())).unwrap();
        assert_eq!((pixels(&converted.full).dimensions(), pixels(&converted.card).dimensions()), (full, card));
    }
}

#[test]
fn transparency_becomes_white_and_other_colour_types_keep_their_colour() {
    let images: [(DynamicImage, u8); 4] = [
        (RgbaImage::from_pixel(8, 8, Rgba([0, 0, 0, 0])).into(), 255),
        (RgbaImage::from_pixel(8, 8, Rgba([0, 0, 0, 128])).into(), 127),
        (GrayImage::from_pixel(8, 8, Luma([90])).into(), 90),
        (ImageBuffer::from_pixel(8, 8, Rgb([0x4000_u16; 3])).into(), 64),
    ];
    for (image, grey) in images {
        let converted = convert(&encode(&image, ImageFormat::Png, Vec::new())).unwrap();
        assert!(pixels(&converted.full).iter().all(|value| value.abs_diff(grey) <= 2), "{:?}", image.color());
        let (average, ..) = thumbhash::thumb_hash_to_average_rgba(&converted.thumbhash).unwrap();
        assert!((average * 255.0 - f32::from(grey)).abs() < 8.0, "{:?}", image.color());
    }
}

#[test]
fn a_file_that_is_cut_anywhere_is_refused_as_cut_short() {
    for format in FORMATS {
        // The metadata holds a JPEG's end marker, as a camera's thumbnail does.
        let file = encode(&marked(64, 32), format, [&exif(1)[..], b"\xff\xd9"].concat());
        // A PNG's last four bytes are the checksum of its end mark.
        let needed = file.len() - if format == ImageFormat::Png { 4 } else { 0 };
        for length in 12..needed {
            assert_eq!(convert(&file[..length]).unwrap_err(), Refusal::Truncated, "{format:?} cut at {length}");
        }
    }
}

#[test]
fn a_changed_byte_gives_a_picture_or_a_refusal() {
    for format in FORMATS {
        let file = encode(&marked(16, 16), format, exif(6));
        let mut refused = 0;
        for at in 0..file.len() {
            let mut changed = file.clone();
            changed[at] ^= 0x81;
            refused += usize::from(convert(&changed).is_err());
        }
        assert!(refused > 0, "{format:?}");
    }
}

#[test]
fn too_many_pixels_are_refused_from_the_header() {
    for (width, height) in [(5_001_u16, 5_000_u16), (65_535, 65_535), (16_385, 1)] {
        let mut file = encode(&marked(8, 8), ImageFormat::Jpeg, Vec::new());
        let frame = file.windows(2).position(|marker| marker == b"\xff\xc0").unwrap();
        file[frame + 5..frame + 9].copy_from_slice(&[height.to_be_bytes(), width.to_be_bytes()].concat());
        assert_eq!(convert(&file).unwrap_err(), Refusal::TooManyPixels { width: width.into(), height: height.into() });
    }
}

#[test]
fn other_formats_are_named() {
    for (file, name) in [
        (&b"<?xml version=\"1.0\"?>\n<svg xmlns=\"http://www.w3.org/2000/svg\"/>"[..], "SVG"),
        (b"\0\0\0\x18ftypheic\0\0\0\0mif1heic", "HEIC"),
        (b"\0\0\0\x1cftypavif\0\0\0\0", "AVIF"),
        (b"GIF89a", "GIF"),
        (b"--boundary\r\nContent-Disposition: form-data", "multipart"),
        (b"{}", "not a picture"),
        (b"", "empty"),
    ] {
        let refusal = convert(file).unwrap_err().to_string();
        assert!(refusal.contains(name), "{refusal}");
    }
}
