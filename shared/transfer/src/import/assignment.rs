//! One column that fills one field, and how its cells are read.

use anyhow::{Result, bail};
use clap::ValueEnum;

use super::args::ImportArgs;
use super::cells::Reading;
use super::names::{self, Basis, Candidate, PriceRole};
use super::origin::Origin;
use super::question::{Question, Topic};
use super::shops::Headers;
use super::survey::{Clues, Table};
use crate::fields::{Field, Kind, Target};
use crate::values::currency::Codes;
use crate::values::state::Answers;

pub struct Assignment {
    pub column: usize,
    pub name: String,
    pub field: &'static Field,
    /// The key in `specifications`, if the column or `--map` names one.
    pub key: Option<String>,
    pub basis: Basis,
    pub role: PriceRole,
    /// Whether several rows may have one id here, which then is none.
    pub may_repeat: bool,
    /// Whether the column only marks what is public or in stock, so that an empty cell means no.
    pub has_only_ticks: bool,
    pub reading: Reading,
    /// The currency of prices that name none: the header's, or else the one that all others in the column name.
    pub currency: Option<Codes>,
    /// What was decided from the column, as the flags that say the same.
    pub decided: Vec<String>,
}

impl Assignment {
    pub fn new(table: &Table, origin: Origin, column: usize, to: Candidate, args: &ImportArgs) -> Result<Self> {
        let name = table.names[column].as_str();
        let facts = &table.survey.columns[column];
        let Candidate { field, basis, role, .. } = to;
        let mut decided = Vec::new();
        let mut reading = Reading {
            is_verbatim: origin == Origin::Nearby,
            is_json: table.is_json,
            answers: Answers::under(name),
            ..Reading::given(args)
        };
        let is_number = matches!(field.kind, Kind::Money | Kind::Count | Kind::Decimal | Kind::Kilometres);
        if is_number && reading.decimal.is_none() {
            reading.decimal = settle(&facts.decimal, name, "--decimal", Topic::DecimalMark, &mut decided)?;
        }
        if field.kind == Kind::Time && reading.dates.is_none() {
            reading.dates = settle(&facts.dates, name, "--dates", Topic::DateOrder, &mut decided)?;
        }
        let ticks_what_is_on = match field.kind {
            Kind::Status => reading.answers.yes_is_public(),
            Kind::Availability => reading.answers.yes_is_in_stock(),
            _ => false,
        };
        let cells = &facts.evidence;
        let says_only_yes = cells.filled > 0 && cells.all.flags && !cells.says_no && table.has_gaps(column);
        let is_sellers_table = origin == Origin::Unknown && !table.is_json;
        let mapped_key = args.mapped(name).flatten().find_map(|target| target.key.as_deref());
        let key = mapped_key.or(origin.specification_key(name)).filter(|_| field.kind == Kind::Specifications);
        let is_shared = |shared: &&str| Headers::key(shared) == Headers::key(name);
        let is_shared_in_layout = origin.layout().is_some_and(|layout| layout.shared_ids.iter().any(is_shared));
        Ok(Self {
            column,
            name: name.to_owned(),
            field,
            key: key.map(str::to_owned),
            basis,
            role,
            may_repeat: field.name == "external_id" && (basis == Basis::Inference || is_shared_in_layout),
            has_only_ticks: ticks_what_is_on && says_only_yes && is_sellers_table && !args.sets(field.name),
            reading,
            currency: names::currency_in(name).filter(|_| field.kind == Kind::Money),
            decided,
        })
    }

    /// As `--map` takes it.
    pub fn target(&self) -> String {
        Target { field: self.field, key: self.key.clone() }.name()
    }
}

/// For a file that names no currency of its own: prices without one take that of their column, or of the other prices.
pub fn settle_currencies(assignments: &mut [Assignment], table: &Table) -> Result<()> {
    let clues = |to: &Assignment| &table.survey.columns[to.column].currency;
    let prices = || assignments.iter().filter(|to| to.field.name == "price");
    let of_prices = prices().find_map(|to| to.currency.or(clues(to).agreed()));
    for to in assignments.iter_mut().filter(|to| to.field.kind == Kind::Money && to.currency.is_none()) {
        let clues = clues(to);
        let Some((line, cell)) = &clues.needed_by else { continue };
        if clues.conflict {
            let name = &to.name;
            let message = format!(
                "line {line}, column {name:?}: {cell:?} names no currency, and the column has several; pass --set currency=..."
            );
            bail!(Question::new(Topic::MissingField("currency"), message).about(name).with_example(cell));
        }
        to.currency = clues.agreed().or(of_prices.filter(|_| to.field.name == "price"));
        to.decided.extend(to.currency.map(|codes| format!("--set currency={}", codes[0])));
    }
    Ok(())
}

/// The reading that the column's clear cells agree on. Stops if a cell needs one and there is none.
fn settle<T: ValueEnum + Copy + PartialEq>(
    clues: &Clues<T>,
    column: &str,
    flag: &str,
    topic: Topic,
    decided: &mut Vec<String>,
) -> Result<Option<T>> {
    let Some((line, cell)) = &clues.needed_by else { return Ok(None) };
    let spelled = |choice: &T| choice.to_possible_value().map(|value| format!("{flag} {}", value.get_name()));
    let Some(agreed) = clues.agreed() else {
        let choices = T::value_variants()
            .iter()
            .filter_map(|choice| Some(format!("{} ({})", spelled(choice)?, choice.to_possible_value()?.get_help()?)));
        let message = format!(
            "line {line}, column {column:?}: {cell:?} can be read in two ways, and {}. Pass {}",
            if clues.conflict { "the column has both" } else { "no other value in the column settles it" },
            choices.collect::<Vec<_>>().join(" or ")
        );
        bail!(Question::new(topic, message).about(column).with_example(cell));
    };
    decided.extend(spelled(&agreed));
    Ok(Some(agreed))
}
