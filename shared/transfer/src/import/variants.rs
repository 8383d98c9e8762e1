//! Gathers the rows of each product in a shop's export, wherever in the file they are.

use std::collections::HashMap;

use anyhow::{Result, ensure};

use super::shops::{Membership, Platform};
use super::tally::{Tally, hash};
use crate::limits::{MB, WAITING_VARIANT_BYTES};
use crate::read::{Document, Row};

/// A first pass counts each product's rows, so that the second keeps them in memory only until the last one is read.
pub struct Gatherer<'a> {
    platform: &'a dyn Platform,
    /// By the hash of a product's name or alias.
    members: Tally,
    namesakes: Tally,
    /// The product that each alias stands for.
    aliases: HashMap<u128, u128>,
    /// The product of the rows above.
    leader: Option<u128>,
    waiting: HashMap<u128, Vec<Row>>,
    waiting_bytes: usize,
}

impl<'a> Gatherer<'a> {
    pub fn new(platform: &'a dyn Platform, document: &mut Document) -> Result<Self> {
        let mut gatherer = Self {
            platform,
            members: Tally::default(),
            namesakes: Tally::default(),
            aliases: HashMap::new(),
            leader: None,
            waiting: HashMap::new(),
            waiting_bytes: 0,
        };
        document.read(|_, row| gatherer.count(&row))?;
        gatherer.leader = None;
        for (alias, product) in std::mem::take(&mut gatherer.aliases) {
            let more = gatherer.members.get(alias)?;
            if more > 0 && alias != product {
                gatherer.members.update(product, |count| count.saturating_add(more))?;
                gatherer.aliases.insert(alias, product);
            }
        }
        Ok(gatherer)
    }

    fn count(&mut self, row: &Row) -> Result<()> {
        let membership = self.platform.membership(row);
        let Some(product) = self.product(row, &membership) else { return Ok(()) };
        let tally = if matches!(membership, Membership::Namesake(_)) { &mut self.namesakes } else { &mut self.members };
        tally.count(product)?;
        self.aliases.extend(self.platform.alias(row).map(|alias| (hash(&alias), product)));
        Ok(())
    }

    fn product(&mut self, row: &Row, membership: &Membership) -> Option<u128> {
        self.leader = match membership {
            Membership::Alone => None,
            Membership::Named(name) | Membership::Namesake(name) => Some(hash(name)),
            Membership::Leads => Some(hash(&format!("\0{}", row.line))),
            Membership::Follows => self.leader,
        };
        self.leader
    }

    /// Takes a row, and returns its product's rows if it was the last of them. The product's own comes first.
    pub fn add(&mut self, row: Row) -> Result<Option<Vec<Row>>> {
        let Some(product) = self.product(&row, &self.platform.membership(&row)) else { return Ok(Some(vec![row])) };
        let product = self.aliases.get(&product).copied().unwrap_or(product);
        let expected = match self.members.get(product)? {
            0 => return Ok(Some(vec![row])),
            members => members as usize + self.namesakes.get(product)? as usize,
        };
        self.waiting_bytes += row.weight();
        ensure!(
            self.waiting_bytes <= WAITING_VARIANT_BYTES,
            "at line {}, rows that wait for their variants are over the limit of {} MB; sort the file by product",
            row.line,
            WAITING_VARIANT_BYTES as u64 / MB
        );
        let mut rows = self.waiting.remove(&product).unwrap_or_default();
        rows.push(row);
        if rows.len() < expected {
            self.waiting.insert(product, rows);
            return Ok(None);
        }
        self.waiting_bytes -= rows.iter().map(Row::weight).sum::<usize>();
        rows.sort_by_key(|row| self.platform.is_variant(row));
        Ok(Some(rows))
    }
}
