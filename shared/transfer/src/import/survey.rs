//! A first reading of the whole file, so that each column is decided before any row is sent.

use anyhow::Result;
use indicatif::ProgressBar;
use nearby_domain::problem::excerpt;
use serde_json::Value;

use super::args::ImportArgs;
use super::cells;
use super::evidence::Evidence;
use super::names::{self, Basis, Candidate};
use super::origin::Origin;
use crate::fields::Kind;
use crate::read::{Document, Row, cell_text};
use crate::values::currency::Codes;
use crate::values::date::{DateOrder, Moment};
use crate::values::number::{DecimalMark, Number};
use crate::values::state::Answers;
use crate::values::text::folded;
use crate::values::{place, town, words};

#[derive(Default)]
pub struct Survey {
    pub rows: u64,
    pub columns: Vec<Column>,
    /// The last row, if it only adds up the others.
    pub totals_line: Option<u64>,
    /// The first row that could not be split into cells, and why.
    pub first_fault: Option<(u64, String)>,
}

/// The file, as far as deciding its columns needs it.
pub struct Table<'a> {
    pub names: &'a [String],
    pub survey: &'a Survey,
    pub is_json: bool,
}

impl Table<'_> {
    pub fn is_filled(&self, column: usize) -> bool {
        self.survey.columns[column].is_filled
    }

    /// Whether some row has no value in a column.
    pub fn has_gaps(&self, column: usize) -> bool {
        let rows = self.survey.rows - u64::from(self.survey.totals_line.is_some());
        self.survey.columns[column].evidence.filled < rows
    }
}

/// What the cells of one column have shown.
pub struct Column {
    pub is_filled: bool,
    /// The kinds that at least one cell could be read as.
    fits: Vec<Kind>,
    pub evidence: Evidence,
    pub decimal: Clues<DecimalMark>,
    pub dates: Clues<DateOrder>,
    pub currency: Clues<Codes>,
    kinds: Vec<Kind>,
    answers: Answers,
}

/// The evidence for one way of reading a column.
pub struct Clues<T> {
    first: Option<T>,
    pub conflict: bool,
    /// The first cell that depends on the answer, with its line.
    pub needed_by: Option<(u64, String)>,
}

impl<T> Default for Clues<T> {
    fn default() -> Self {
        Self { first: None, conflict: false, needed_by: None }
    }
}

impl<T: Copy + PartialEq> Clues<T> {
    fn add(&mut self, clue: Option<T>) {
        self.first = self.first.or(clue);
        self.conflict |= clue.is_some() && clue != self.first;
    }

    fn need(&mut self, line: u64, cell: &Value) {
        self.needed_by.get_or_insert_with(|| (line, excerpt(cell_text(cell).trim())));
    }

    pub fn agreed(&self) -> Option<T> {
        self.first.filter(|_| !self.conflict)
    }
}

impl Survey {
    pub fn of(document: &mut Document, args: &ImportArgs, progress: &ProgressBar) -> Result<Self> {
        let mut survey = Self::default();
        document.read(|names, row| {
            survey.rows += 1;
            progress.inc(1);
            survey.add_columns(names, args);
            survey.observe(row);
            Ok(())
        })?;
        survey.add_columns(&document.columns, args);
        Ok(survey)
    }

    /// The file's origin is not known yet, so a column is observed as every kind that it has in any origin.
    fn add_columns(&mut self, names: &[String], args: &ImportArgs) {
        for name in &names[self.columns.len()..] {
            let own = Origin::all().filter_map(|origin| origin.own_candidates(name)).flatten();
            let guessed = names::candidates(name).into_iter().chain(own).map(|Candidate { field, .. }| field);
            let mut kinds = Vec::new();
            for field in args.mapped(name).flatten().map(|target| target.field).chain(guessed) {
                if !kinds.contains(&field.kind) {
                    kinds.push(field.kind);
                }
            }
            self.columns.push(Column::new(name, kinds));
        }
    }

    fn observe(&mut self, row: Row) {
        self.totals_line = (self.rows > 1 && is_totals(&row)).then_some(row.line);
        if let Some(fault) = row.fault {
            self.first_fault.get_or_insert((row.line, fault));
            return;
        }
        for (index, column) in self.columns.iter_mut().enumerate() {
            if let Some(cell) = row.filled(index) {
                column.observe(row.line, cell);
            }
        }
    }
}

/// "Total" followed by nothing but numbers.
fn is_totals(row: &Row) -> bool {
    let mut cells = (0..row.cells.len()).filter_map(|column| row.filled(column));
    let is_label = |cell: &Value| cell.as_str().is_some_and(|text| text.len() < 24 && words::is_total(&folded(text)));
    row.json.is_none() && cells.next().is_some_and(is_label) && cells.all(|cell| cells::price(cell).is_ok())
}

impl Column {
    fn new(name: &str, kinds: Vec<Kind>) -> Self {
        Self {
            is_filled: false,
            fits: Vec::new(),
            evidence: Evidence::default(),
            decimal: Clues::default(),
            dates: Clues::default(),
            currency: Clues::default(),
            kinds,
            answers: Answers::under(name),
        }
    }

    fn observe(&mut self, line: u64, cell: &Value) {
        self.is_filled = true;
        self.evidence.observe(cell, &self.answers);
        for index in 0..self.kinds.len() {
            match self.kinds[index] {
                Kind::Money => self.observe_price(line, cell),
                kind @ (Kind::Count | Kind::Decimal | Kind::Kilometres) => {
                    self.observe_number(line, cell, cells::measure(cell, kind).ok())
                }
                Kind::Time => match Moment::parse(&folded(&cell_text(cell))) {
                    Ok(Moment::Local(_, order)) => self.dates.add(order),
                    Ok(Moment::Ambiguous { .. }) => self.dates.need(line, cell),
                    Ok(Moment::Exact(_)) | Err(_) => {}
                },
                kind if !self.fits.contains(&kind) && self.fits(kind, cell) == Some(true) => self.fits.push(kind),
                _ => {}
            }
        }
    }

    fn observe_price(&mut self, line: u64, cell: &Value) {
        let Ok(price) = cells::price(cell) else { return };
        self.observe_number(line, cell, price.amount);
        self.currency.add(price.currency);
        if price.currency.is_none() && price.amount.is_some_and(|amount| amount.small_value() != 0.0) {
            self.currency.need(line, cell);
        }
    }

    fn observe_number(&mut self, line: u64, cell: &Value, number: Option<Number>) {
        match number {
            Some(Number::Clear(_, mark)) => self.decimal.add(mark),
            Some(Number::Ambiguous { .. }) => self.decimal.need(line, cell),
            None => {}
        }
    }

    /// Whether the cells bear out what the column's name suggests. An inference needs more than a usual name does.
    pub fn bears_out(&self, candidate: &Candidate) -> bool {
        let Evidence { all, has_count, has_figure, filled, .. } = &self.evidence;
        let kind = candidate.field.kind;
        let is_category = candidate.field.name == "category";
        match (candidate.basis, kind) {
            (Basis::Layout | Basis::Inference, _) if is_category && *filled > 0 && all.whole_numbers => false,
            (Basis::User | Basis::Layout, _) => true,
            (_, Kind::Status) if *has_count => false,
            (Basis::Inference, Kind::Status) => *filled > 0 && all.states,
            (Basis::Inference, Kind::Currency) => all.currencies,
            (Basis::Inference, Kind::Availability) => all.stock_words || all.flags || all.whole_numbers,
            (Basis::Inference, Kind::Money | Kind::Count) => *has_figure && !all.dates,
            _ => self.fits(kind, &Value::Null).is_none() || self.fits.contains(&kind),
        }
    }

    /// Whether a cell reads as `kind`, for the kinds whose names often mean something else: a "Location" may be
    /// a street, and a "Type" a category. `None` for the rest, where a cell that does not fit is a bad cell.
    fn fits(&self, kind: Kind, cell: &Value) -> Option<bool> {
        let text = || folded(&cell_text(cell));
        Some(match kind {
            Kind::Point => place::point(cell).is_ok() || cell.as_array().is_some_and(|pair| pair[0].is_number()),
            Kind::Town => town::find(&cell_text(cell), None, None).is_some(),
            Kind::Type => words::listing_type(&text()).is_some(),
            Kind::Status => self.answers.status(&text()).or(words::named_availability(&text())).is_some(),
            Kind::Flag => self.answers.flag(&text()).is_some(),
            Kind::Urls => text().contains("//") || text().contains(nearby_domain::photo::PATH_PREFIX),
            _ => return None,
        })
    }
}
