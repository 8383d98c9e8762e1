//! Finds a hash among sorted hashes. They are spread evenly, so its value predicts its position, and a search touches
//! far fewer cache lines than a binary one.

/// The position of the first row whose hash is not below `wanted`.
#[inline]
pub fn position_of_hash<Row>(rows: &[Row], wanted: u64, hash_of: impl Fn(&Row) -> u64) -> usize {
    let Some(last) = rows.len().checked_sub(1) else { return 0 };
    let rows_within = |distance: u64| ((u128::from(distance) * rows.len() as u128) >> 64) as usize;
    let guess = rows_within(wanted);
    let found = hash_of(&rows[guess]);
    let guess = match found < wanted {
        true => (guess + rows_within(wanted - found)).min(last),
        false => guess.saturating_sub(rows_within(found - wanted)),
    };
    let is_before = |row: &Row| hash_of(row) < wanted;
    let mut margin = 8;
    loop {
        let start = guess.saturating_sub(margin);
        let end = (guess + margin).min(rows.len());
        if (start == 0 || is_before(&rows[start])) && !rows.get(end).is_some_and(is_before) {
            return start + rows[start..end].partition_point(is_before);
        }
        margin *= 4;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_agrees_with_a_binary_search_however_the_hashes_are_spread() {
        let even = Vec::from_iter((0..500u64).map(|at| xxhash_rust::xxh3::xxh3_64(&(at / 3).to_le_bytes())));
        let low = Vec::from_iter(0..500);
        let high = Vec::from_iter(u64::MAX - 500..=u64::MAX);
        for mut hashes in [even, low, high, vec![7; 100], vec![1 << 63], Vec::new()] {
            hashes.sort_unstable();
            let near = hashes.iter().flat_map(|hash| [hash.wrapping_sub(1), *hash, hash.wrapping_add(1)]);
            for wanted in near.chain([0, 1 << 63, u64::MAX]) {
                let expected = hashes.partition_point(|hash| *hash < wanted);
                assert_eq!(position_of_hash(&hashes, wanted, |hash| *hash), expected);
            }
        }
    }
}
