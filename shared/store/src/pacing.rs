//! Spaces out one process's writes to each partition key, so that a bulk load is not throttled.

use std::collections::HashMap;
use std::time::Duration;

use parking_lot::Mutex;
use tokio::time::Instant;

/// DynamoDB takes 1,000 a second on one key. The rest is room for the burst below and for other writers.
const WRITE_UNITS_PER_SECOND: f64 = 750.0;
/// So that single writes never wait.
const BURST: Duration = Duration::from_millis(250);

#[derive(Debug, Default)]
pub struct PartitionPacer {
    /// For each partition, when the units written to it so far will have been earned.
    busy_until: Mutex<HashMap<String, Instant>>,
}

impl PartitionPacer {
    /// Books the write units of each partition, and returns how long the write must wait.
    pub fn reserve(&self, units: HashMap<&str, usize>, now: Instant) -> Duration {
        let mut busy_until = self.busy_until.lock();
        busy_until.retain(|_, until| *until > now);
        let earlier_work_ends = units.keys().filter_map(|partition| busy_until.get(*partition)).max().copied();
        let wait = earlier_work_ends.map_or(Duration::ZERO, |end| (end - now).saturating_sub(BURST));
        for (partition, units) in units {
            let until = busy_until.entry(partition.to_owned()).or_insert(now);
            *until = (*until).max(now + wait) + Duration::from_secs_f64(units as f64 / WRITE_UNITS_PER_SECOND);
        }
        wait
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_busy_partition_makes_only_its_own_writes_wait() {
        let pacer = PartitionPacer::default();
        let now = Instant::now();
        let reserve = |partition, units, at| pacer.reserve(HashMap::from([(partition, units)]), at);
        assert_eq!(reserve("seller", 750, now), Duration::ZERO);
        assert_eq!(reserve("seller", 2, now), Duration::from_millis(750));
        assert_eq!(reserve("other", 2, now), Duration::ZERO);
        assert_eq!(reserve("seller", 2, now + Duration::from_secs(2)), Duration::ZERO);
    }
}
