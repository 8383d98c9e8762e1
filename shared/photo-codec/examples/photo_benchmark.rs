//! Times the conversion of each picture that is named, and prints the process's peak memory. See docs/photos.md.
//!
//! Without arguments it draws a 12-megapixel JPEG, and measures that in a process of its own.

use std::error::Error;
use std::process::Command;
use std::time::Instant;
use std::{env, fs};

use image::codecs::jpeg::JpegEncoder;
use image::{ImageEncoder, Rgb, RgbImage};

const RUNS: usize = 9;
/// EXIF that says "turn it a quarter", as from a phone held upright.
const PORTRAIT: &[u8] = b"MM\0\x2a\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0\x06\0\0\0\0\0\0";

fn main() -> Result<(), Box<dyn Error>> {
    if env::args().len() > 1 {
        return env::args().skip(1).try_for_each(|path| measure(&path));
    }
    let program = env::current_exe()?;
    let sample = program.with_file_name("12-megapixels.jpg");
    fs::write(&sample, draw_sample()?)?;
    if Command::new(program).arg(sample).status()?.success() { Ok(()) } else { Err("the measurement failed".into()) }
}

/// Waves with grain, so that the file is about as large as a phone's.
fn draw_sample() -> Result<Vec<u8>, Box<dyn Error>> {
    let mut random = 1_u32;
    let image = RgbImage::from_fn(4_032, 3_024, |x, y| {
        random = random.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        let grain = (random >> 28) as f32;
        Rgb([7.0, 31.0, 113.0].map(|length: f32| {
            let wave = (x as f32 / length).sin() * (y as f32 / (length + 40.0)).cos();
            (120.0 + 70.0 * wave + grain) as u8
        }))
    });
    let mut file = Vec::new();
    let mut encoder = JpegEncoder::new_with_quality(&mut file, 85);
    encoder.set_exif_metadata(PORTRAIT.to_vec())?;
    encoder.encode_image(&image)?;
    Ok(file)
}

fn measure(path: &str) -> Result<(), Box<dyn Error>> {
    let upload = fs::read(path)?;
    let mut times = Vec::new();
    let mut stored_bytes = (0, 0);
    for _ in 0..RUNS {
        let began = Instant::now();
        let converted = nearby_photo_codec::convert(&upload)?;
        times.push(began.elapsed());
        stored_bytes = (converted.full.len(), converted.card.len());
    }
    times.sort();
    println!("{path}: {} kB", upload.len() / 1_000);
    println!("  stored: {} kB and {} kB", stored_bytes.0 / 1_000, stored_bytes.1 / 1_000);
    println!("  time: median {:.0?}, slowest {:.0?}, of {RUNS} runs", times[RUNS / 2], times[RUNS - 1]);
    println!("  peak memory so far: {}", peak_memory().unwrap_or_else(|| "known only on Linux".to_owned()));
    Ok(())
}

fn peak_memory() -> Option<String> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    let kibibytes: u64 = line.split_whitespace().next()?.parse().ok()?;
    Some(format!("{} MB", kibibytes * 1_024 / 1_000_000))
}
