//! Keeps CSV cells from running as spreadsheet formulas, in a way that an import undoes.

use std::borrow::Cow;

/// Puts an apostrophe before a cell that a spreadsheet would evaluate. Plain numbers stay numbers.
pub fn guard(cell: &str) -> Cow<'_, str> {
    if needs_guard(cell) && !is_plain_number(cell) { format!("'{cell}").into() } else { cell.into() }
}

pub fn unguard(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|rest| needs_guard(rest)).unwrap_or(cell)
}

/// For a cell that needs no guard, as in a workbook: a text that looks guarded gets one, which an import removes.
pub fn guard_lookalike(cell: String) -> String {
    if unguard(&cell) == cell { cell } else { format!("'{cell}") }
}

/// Looks past apostrophes, so that a text which itself starts with `'=` comes back whole.
fn needs_guard(cell: &str) -> bool {
    let cell = cell.trim_start_matches('\'');
    cell.starts_with(['\t', '\r', '\n']) || cell.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠'])
}

fn is_plain_number(cell: &str) -> bool {
    cell.strip_prefix('-').is_some_and(|digits| digits.bytes().all(|byte| matches!(byte, b'0'..=b'9' | b'.' | b',')))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn formulas_are_guarded_and_come_back() {
        for cell in ["=1+1", "+49 30 1", "-2+3", "@SUM(A1)", "\t=1", "  =1", "'=1"] {
            assert_eq!(guard(cell), format!("'{cell}"));
            assert_eq!(unguard(&guard(cell)), cell);
        }
    }

    #[test]
    fn other_cells_are_untouched() {
        for cell in ["-73.95", "a=b", "'tis a chair", ""] {
            assert_eq!(guard(cell), cell);
            assert_eq!(unguard(cell), cell);
        }
    }
}
