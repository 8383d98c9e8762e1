//! A number for each of many names. Past a small size it lives in a temporary file, so that an import's memory does
//! not grow with its rows.

use std::io::{self, BufReader, Read, Seek, SeekFrom, Write};

use anyhow::{Context, Result};
use tempfile::SpooledTempFile;
use xxhash_rust::xxh3::xxh3_128;

const IN_MEMORY_BYTES: usize = 256 * 1024;
const FIRST_SLOTS: u64 = 256;
const GROWTH: u64 = 4;
const SLOT_BYTES: u64 = 16;
/// A slot has 96 bits of a hash, which are too many to clash by chance, and then the number.
const NUMBER_BITS: u128 = u32::MAX as u128;

pub fn hash(name: &str) -> u128 {
    xxh3_128(name.as_bytes())
}

/// A hash table with linear probing. A slot whose number is zero is free.
#[derive(Default)]
pub struct Tally(Option<Slots>);

struct Slots {
    file: SpooledTempFile,
    count: u64,
    used: u64,
}

impl Tally {
    /// Zero for a name that has no number.
    pub fn get(&mut self, hash: u128) -> Result<u32> {
        self.update(hash, |number| number)
    }

    /// Counts one more, and returns the count.
    pub fn count(&mut self, hash: u128) -> Result<u32> {
        Ok(self.update(hash, |count| count.saturating_add(1))?.saturating_add(1))
    }

    /// Returns the number as it was before. `change` must not turn another number into zero.
    pub fn update(&mut self, hash: u128, change: impl FnOnce(u32) -> u32) -> Result<u32> {
        let slots = match self.0.take() {
            Some(slots) if slots.used * 2 < slots.count => Ok(slots),
            Some(slots) => slots.grown(),
            None => Slots::new(FIRST_SLOTS),
        };
        let updated = slots.and_then(|slots| self.0.insert(slots).update(hash & !NUMBER_BITS, change));
        updated.context("cannot write a temporary file (set TMPDIR)")
    }
}

impl Slots {
    fn new(count: u64) -> io::Result<Self> {
        let mut file = tempfile::spooled_tempfile(IN_MEMORY_BYTES);
        file.set_len(count * SLOT_BYTES)?;
        Ok(Self { file, count, used: 0 })
    }

    fn update(&mut self, key: u128, change: impl FnOnce(u32) -> u32) -> io::Result<u32> {
        let mut index = (key >> 64) as u64 % self.count;
        let before = loop {
            self.file.seek(SeekFrom::Start(index * SLOT_BYTES))?;
            let (found, number) = read_slot(&mut self.file)?;
            if number == 0 || found == key {
                break number;
            }
            index = (index + 1) % self.count;
        };
        let after = change(before);
        if after != before {
            self.used += u64::from(before == 0);
            self.file.seek(SeekFrom::Start(index * SLOT_BYTES))?;
            self.file.write_all(&(key | u128::from(after)).to_be_bytes())?;
        }
        Ok(before)
    }

    fn grown(mut self) -> io::Result<Self> {
        let mut larger = Self::new(self.count * GROWTH)?;
        self.file.rewind()?;
        let mut slots = BufReader::new(self.file);
        for _ in 0..self.count {
            let (key, number) = read_slot(&mut slots)?;
            if number != 0 {
                larger.update(key, |_| number)?;
            }
        }
        Ok(larger)
    }
}

fn read_slot(input: &mut impl Read) -> io::Result<(u128, u32)> {
    let mut bytes = [0; SLOT_BYTES as usize];
    input.read_exact(&mut bytes)?;
    let slot = u128::from_be_bytes(bytes);
    Ok((slot & !NUMBER_BITS, slot as u32))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts_outlast_the_move_to_a_file() {
        let mut tally = Tally::default();
        for number in (0..10_000).chain((0..10_000).step_by(3)) {
            tally.count(hash(&number.to_string())).unwrap();
        }
        assert!(tally.0.as_ref().unwrap().file.is_rolled());
        for number in 0..11_000 {
            let expected = if number >= 10_000 { 0 } else { 1 + u32::from(number % 3 == 0) };
            assert_eq!(tally.get(hash(&number.to_string())).unwrap(), expected, "{number}");
        }
    }
}
