//! The name under which the server remembers which listings came from one file.

use std::path::Path;

use nearby_domain::limits::FEED_NAME_CHARS;

use super::args::ImportArgs;
use super::origin::Origin;

pub struct Feed {
    pub name: String,
    /// Whether listings from elsewhere join the feed when a row replaces them. Only `--feed` asks for that,
    /// so that a small file of corrections does not take listings out of their feed.
    takes_over: bool,
}

impl Feed {
    /// `None` for a pipe, which has no name, and for an export, whose listings come from anywhere.
    pub fn of(args: &ImportArgs, origin: Origin) -> Option<Self> {
        if let Some(name) = args.feed.clone() {
            return Some(Self { name, takes_over: !args.sync });
        }
        let is_named = args.file != Path::new("-") && !args.file.starts_with("/dev") && args.file.is_file();
        let is_feed = is_named && (origin != Origin::Nearby || args.sync);
        is_feed.then(|| Self { name: default_name(&args.file, args), takes_over: false })
    }

    /// The parameters of the batch route.
    pub fn query(&self) -> Vec<(&str, &str)> {
        vec![("feed", &self.name), ("take_over", if self.takes_over { "true" } else { "false" })]
    }

    /// The flag that puts another file's rows into this feed, unless they go there anyway.
    pub fn flag_for(&self, file: &Path, args: &ImportArgs) -> Option<String> {
        (args.feed.is_none() && default_name(file, args) != self.name).then(|| flag(&self.name))
    }
}

/// `--feed` with a name, quoted for a shell.
pub fn flag(name: &str) -> String {
    format!("--feed '{}'", name.replace(char::is_control, " ").replace('\'', r"'\''"))
}

/// `stock` for stock.xlsx, stock.csv.gz and stock.rejects-2.csv. Stored listings depend on this spelling.
fn default_name(file: &Path, args: &ImportArgs) -> String {
    let name = file.file_name().unwrap_or_default().to_string_lossy();
    let unpacked = name.strip_suffix(".gz").unwrap_or(&name);
    let stem = Path::new(unpacked).file_stem().unwrap_or_default().to_string_lossy();
    let stem = stem.rsplit_once(".rejects").map_or(&*stem, |(start, _)| start);
    let sheet = args.sheet.as_ref().map(|sheet| format!("/{sheet}")).unwrap_or_default();
    let name: String = format!("{}{stem}{sheet}", args.id_prefix).chars().take(FEED_NAME_CHARS).collect();
    if name.trim().is_empty() { "import".to_owned() } else { name.trim().to_owned() }
}
