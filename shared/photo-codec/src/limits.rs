//! How large an upload and the stored sizes may be.

/// Checked against the header, before anything is decoded.
pub const MOST_PIXELS: u64 = 25_000_000;
/// For the width and for the height. WebP can hold no more.
pub const MOST_SIDE: u32 = 16_384;
/// The longer side of each stored size. A smaller picture is not enlarged.
pub const FULL_SIDE: u32 = 1_600;
pub const CARD_SIDE: u32 = 640;
/// A stored JPEG fits an answer on Lambda, and a line of a backup.
pub const MOST_STORED_BYTES: usize = 2 * 1024 * 1024;
