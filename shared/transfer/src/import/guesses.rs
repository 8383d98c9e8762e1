//! Finds the columns of each field from their headers and cells.

use anyhow::{Result, bail, ensure};

use super::args::ImportArgs;
use super::evidence::Evidence;
use super::names::{Basis, Candidate, PriceRole};
use super::origin::Origin;
use super::question::{Question, Topic};
use super::survey::Table;
use crate::fields::{Field, Kind};
use crate::read::same_name;
use crate::values::header::{self, mentions};

/// The rank of a column that only its cells speak for.
const BY_CELLS: usize = 100_000;

/// A column and the field that it may hold.
pub type Guess = (usize, Candidate);

pub struct Guesses<'a> {
    table: &'a Table<'a>,
    origin: Origin,
    guesses: Vec<Guess>,
    /// For each column, why it was not taken, if it had a chance.
    pub reasons: Vec<String>,
}

impl<'a> Guesses<'a> {
    /// Guesses the columns that `--map` does not name.
    pub fn new(table: &'a Table<'a>, origin: Origin, args: &ImportArgs) -> Self {
        let mut guesses = Vec::new();
        let mut reasons = vec![String::new(); table.names.len()];
        for (column, name) in table.names.iter().enumerate().filter(|(_, name)| args.mapped(name).next().is_none()) {
            let facts = &table.survey.columns[column];
            let candidates = origin.candidates(name);
            // A layout may read one column as two fields. Otherwise the candidates are alternatives.
            let most =
                if candidates.first().is_some_and(|first| first.basis == Basis::Layout) { usize::MAX } else { 1 };
            let mut found = Vec::from_iter(candidates.iter().copied().filter(|it| facts.bears_out(it)).take(most));
            if found.is_empty() && origin.may_be_anything(name) {
                found.extend(by_cells(name, &facts.evidence));
            }
            if let ([], [first, ..]) = (found.as_slice(), candidates.as_slice()) {
                reasons[column] = format!("its values do not fit {}", first.field.name);
            }
            guesses.extend(found.into_iter().map(|candidate| (column, candidate)));
        }
        Self { table, origin, guesses, reasons }
    }

    pub fn of(&self, field: &str) -> Vec<Guess> {
        self.guesses.iter().copied().filter(|(_, guess)| guess.field.name == field).collect()
    }

    /// The columns to read for a field, in the order in which they count.
    pub fn best(&mut self, field: &Field) -> Result<Vec<Guess>> {
        let table = self.table;
        let mut ranked = self.of(field.name);
        ranked.sort_by_key(|&(column, guess)| (!table.is_filled(column), guess.rank, column));
        let sale = take_sale_price(&mut ranked, table);
        let Some(&(best, best_guess)) = ranked.first() else { return Ok(Vec::from_iter(sale)) };
        let mut columns = Vec::from_iter(sale.into_iter().chain([(best, best_guess)]));
        for &(column, guess) in &ranked[1..] {
            let name = &table.names[column];
            let other = &table.names[best];
            // JSON records need not agree on a spelling, or on which of the API's names they use.
            let is_alias = table.is_json
                && (header::key(name) == header::key(other)
                    || ["name", "pickup_location", "service_location"].contains(&name.as_str()));
            let adds_up = field.kind == Kind::Status
                || field.collects() && (guess.rank < BY_CELLS || best_guess.rank == BY_CELLS);
            if adds_up || is_alias || guess.basis == Basis::Layout || self.origin == Origin::Nearby {
                columns.push((column, guess));
            } else if guess.rank == best_guess.rank && guess.basis == Basis::Name && table.is_filled(column) {
                let field = field.name;
                ensure!(!same_name(name, other), "two columns are named {name:?}; rename one");
                let message =
                    format!("both {other:?} and {name:?} could be the {field}; choose with --map '{other}={field}'");
                bail!(Question::new(Topic::RivalColumns(field), message).about(other).about(name));
            } else {
                self.reasons[column] = format!("{other} is the {}", field.name);
            }
        }
        Ok(columns)
    }
}

/// A sale price goes before the regular one. What the seller may have paid does not stand in for it.
fn take_sale_price(ranked: &mut Vec<Guess>, table: &Table) -> Option<Guess> {
    let is_sale = |(column, guess): &Guess| guess.role == PriceRole::Sale && table.is_filled(*column);
    let sale = ranked.remove(ranked.iter().position(is_sale)?);
    ranked.retain(|(_, guess)| guess.role != PriceRole::Vague);
    Some(sale)
}

/// The field that a column's cells leave no doubt about.
fn by_cells(name: &str, cells: &Evidence) -> Option<Candidate> {
    if cells.filled == 0 || mentions(name, |it| it.other_subject) || mentions(name, |it| it.other_price) {
        return None;
    }
    let field = match &cells.all {
        all if all.currencies && cells.has_sure_currency => "currency",
        all if all.pictures => "images",
        all if all.stock_words => "availability_status",
        all if all.status_words && cells.says_sold => "status",
        _ => return None,
    };
    Some(Candidate::new(Field::named(field)?, "", BY_CELLS, Basis::Inference))
}
