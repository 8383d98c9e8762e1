//! Progress on standard error. It shows only on a terminal, and clears itself when dropped.

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

pub fn bar(verb: &'static str, total: u64) -> ProgressBar {
    styled(ProgressBar::new(total), verb, "{msg} {wide_bar} {human_pos}/{human_len} rows, {eta} left")
}

pub fn counter(verb: &'static str) -> ProgressBar {
    styled(ProgressBar::new_spinner(), verb, "{spinner} {msg} {human_pos}")
}

fn styled(bar: ProgressBar, verb: &'static str, template: &str) -> ProgressBar {
    let style = ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
    bar.with_style(style).with_message(verb).with_finish(ProgressFinish::AndClear)
}
