//! When to merge segments: seldom while writes pour in, thoroughly once they pause.

use std::cmp::Reverse;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use tantivy::SegmentMeta;
use tantivy::indexer::{LogMergePolicy, MergeCandidate, MergePolicy};

/// In a pause, a segment is left alone if it is this many times as large as all smaller ones together.
const SETTLED_RATIO: u32 = 8;
/// Single writes make segments below this size. They are quick to merge, and each slows every search.
const TINY: u32 = 200;
const MOST_TINY: usize = 5;
const MOST_OF_A_SIZE: usize = 24;
/// A bulk load makes segments above this size. Merging them during the load would add a tenth to its time.
const LARGE: u32 = 5_000;
const MOST_LARGE: usize = 80;
const LARGEST_MERGED: u32 = 2_000_000;
const MOST_DELETED_SHARE: f32 = 0.2;

#[derive(Debug)]
pub struct PauseMergePolicy {
    is_quiet: Arc<AtomicBool>,
}

impl PauseMergePolicy {
    pub fn new(is_quiet: Arc<AtomicBool>) -> Self {
        Self { is_quiet }
    }
}

fn while_busy(segments: &[SegmentMeta]) -> Vec<MergeCandidate> {
    let tiny = Vec::from_iter(segments.iter().filter(|it| it.num_docs() < TINY).map(SegmentMeta::id));
    if tiny.len() > MOST_TINY {
        return vec![MergeCandidate(tiny)];
    }
    let by_size = |(segments, most_of_a_size): (Vec<SegmentMeta>, usize)| {
        let mut policy = LogMergePolicy::default();
        policy.set_min_layer_size(1_000);
        policy.set_min_num_segments(most_of_a_size);
        policy.set_level_log_size(2.0);
        policy.set_del_docs_ratio_before_merge(2.0 * MOST_DELETED_SHARE);
        policy.compute_merge_candidates(&segments)
    };
    let (large, small) = segments.iter().cloned().partition(|segment| segment.num_docs() >= LARGE);
    [(large, MOST_LARGE), (small, MOST_OF_A_SIZE)].into_iter().flat_map(by_size).collect()
}

impl MergePolicy for PauseMergePolicy {
    fn compute_merge_candidates(&self, segments: &[SegmentMeta]) -> Vec<MergeCandidate> {
        if !self.is_quiet.load(Ordering::Relaxed) {
            return while_busy(segments);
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

#[cfg(test)]
mod tests {
    use tantivy::Index;
    use tantivy::index::SegmentId;
    use tantivy::schema::Schema;

    use super::*;

    #[test]
    fn large_segments_wait_for_a_pause_unless_they_are_many_or_mostly_deleted() {
        let index = Index::create_in_ram(Schema::builder().build());
        let segments = |count, docs| {
            Vec::from_iter((0..count).map(|_| index.new_segment_meta(SegmentId::generate_random(), docs)))
        };
        let merged = |is_quiet: bool, segments: &[SegmentMeta]| {
            let candidates = PauseMergePolicy::new(Arc::new(is_quiet.into())).compute_merge_candidates(segments);
            Vec::from_iter(candidates.iter().map(|candidate| candidate.0.len()))
        };
        let large = segments(MOST_LARGE - 1, 20_000);
        assert!(merged(false, &large).is_empty());
        assert_eq!(merged(true, &large), [MOST_LARGE - 1]);
        assert_eq!(merged(false, &segments(MOST_LARGE, 20_000)), [MOST_LARGE]);
        assert_eq!(merged(false, &[large.clone(), segments(MOST_OF_A_SIZE, 600)].concat()), [MOST_OF_A_SIZE]);
        assert_eq!(merged(false, &[large[0].clone().with_delete_meta(12_000, 1)]), [1]);
    }
}
