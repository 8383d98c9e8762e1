//! When to merge segments: seldom while writes pour in, thoroughly once they pause.

use std::cmp::Reverse;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use tantivy::SegmentMeta;
use tantivy::indexer::{LogMergePolicy, MergeCandidate, MergePolicy};

/// In a pause, a segment is left alone if it is this many times as large as all smaller ones together.
const SETTLED_RATIO: u32 = 8;
/// Lone writes make such segments. They are quick to merge, and each costs every search its look-ups.
const TINY: u32 = 200;
const MOST_TINY: usize = 5;
const LARGEST_MERGED: u32 = 2_000_000;
const MOST_DELETED_SHARE: f32 = 0.2;

#[derive(Debug)]
pub struct Merging {
    is_quiet: Arc<AtomicBool>,
    while_busy: LogMergePolicy,
}

impl Merging {
    pub fn new(is_quiet: Arc<AtomicBool>) -> Self {
        let mut while_busy = LogMergePolicy::default();
        while_busy.set_min_layer_size(1_000);
        while_busy.set_min_num_segments(24);
        while_busy.set_level_log_size(2.0);
        while_busy.set_del_docs_ratio_before_merge(2.0 * MOST_DELETED_SHARE);
        Self { is_quiet, while_busy }
    }
}

impl MergePolicy for Merging {
    fn compute_merge_candidates(&self, segments: &[SegmentMeta]) -> Vec<MergeCandidate> {
        if !self.is_quiet.load(Ordering::Relaxed) {
            let tiny = Vec::from_iter(segments.iter().filter(|it| it.num_docs() < TINY).map(SegmentMeta::id));
            return match tiny.len() > MOST_TINY {
                true => vec![MergeCandidate(tiny)],
                false => self.while_busy.compute_merge_candidates(segments),
            };
        }
        let mut segments: Vec<&SegmentMeta> =
            segments.iter().filter(|segment| segment.num_docs() < LARGEST_MERGED).collect();
        segments.sort_by_key(|segment| Reverse(segment.num_docs()));
        let is_unsettled = |at: &usize| {
            let smaller: u32 = segments[at + 1..].iter().map(|segment| segment.num_docs()).sum();
            let is_sparse =
                segments[*at].num_deleted_docs() as f32 > MOST_DELETED_SHARE * segments[*at].max_doc() as f32;
            is_sparse || segments[*at].num_docs() / SETTLED_RATIO < smaller
        };
        let first = (0..segments.len()).find(is_unsettled);
        Vec::from_iter(
            first.map(|first| MergeCandidate(segments[first..].iter().map(|segment| segment.id()).collect())),
        )
    }
}
