//! Gathers the rows of each product in a shop's export, wherever in the file they are.

use std::collections::HashMap;

use anyhow::{Result, ensure};
use xxhash_rust::xxh3::xxh3_64;

use super::shops::Shop;
use crate::limits::{MB, WAITING_VARIANT_BYTES};
use crate::read::{Document, Row};

/// A first pass counts each product's rows, so that the second keeps them in memory only until the last one is read.
pub struct Gatherer<'a> {
    shop: &'a Shop,
    /// A product's other name, by the hashes of both.
    aliases: HashMap<u64, u64>,
    expected: HashMap<u64, u32>,
    waiting: HashMap<u64, Vec<Row>>,
    waiting_bytes: usize,
}

impl<'a> Gatherer<'a> {
    pub fn new(shop: &'a Shop, document: &mut Document) -> Result<Self> {
        let mut aliases = HashMap::new();
        let mut expected = HashMap::<u64, u32>::new();
        document.read(|_, row| {
            if let Some(product) = shop.product_of(&row).map(hash) {
                *expected.entry(product).or_default() += 1;
                aliases.extend(shop.alias_of(&row).map(|alias| (hash(alias), product)));
            }
            Ok(())
        })?;
        aliases.retain(|alias, product| alias != product && expected.contains_key(alias));
        for (alias, product) in &aliases {
            *expected.entry(*product).or_default() += expected.remove(alias).unwrap_or_default();
        }
        Ok(Self { shop, aliases, expected, waiting: HashMap::new(), waiting_bytes: 0 })
    }

    /// Takes a row, and returns its product's rows if it was the last of them. The product's own comes first.
    pub fn add(&mut self, row: Row) -> Result<Option<Vec<Row>>> {
        let Some(product) = self.shop.product_of(&row).map(hash) else { return Ok(Some(vec![row])) };
        let product = self.aliases.get(&product).copied().unwrap_or(product);
        self.waiting_bytes += row.weight();
        ensure!(
            self.waiting_bytes <= WAITING_VARIANT_BYTES,
            "at line {}, rows that wait for their variants are over the limit of {} MB; sort the file by product",
            row.line,
            WAITING_VARIANT_BYTES as u64 / MB
        );
        let mut rows = self.waiting.remove(&product).unwrap_or_default();
        rows.push(row);
        if self.expected.get(&product).is_some_and(|&expected| rows.len() < expected as usize) {
            self.waiting.insert(product, rows);
            return Ok(None);
        }
        self.waiting_bytes -= rows.iter().map(Row::weight).sum::<usize>();
        rows.sort_by_key(|row| self.shop.is_variant(row));
        Ok(Some(rows))
    }
}

fn hash(name: String) -> u64 {
    xxh3_64(name.as_bytes())
}
