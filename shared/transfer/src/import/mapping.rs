//! Decides which column becomes which field and how it is read, and tells the user.

use std::fmt::Write;

use anyhow::{Result, bail, ensure};
use clap::ValueEnum;

use super::args::ImportArgs;
use super::cells::Reading;
use super::item::Fault;
use super::names::{self, Candidate};
use super::origin::Origin;
use super::question::{Question, Topic};
use super::rejects::{ERROR_COLUMN, ID_COLUMN};
use super::shops::Shop;
use super::survey::{Clues, Survey};
use crate::fields::{FIELDS, Field, Kind};
use crate::read::same_name;
use crate::values::currency::Codes;

/// One column that fills one field.
pub struct Assignment {
    pub column: usize,
    pub name: String,
    pub field: &'static Field,
    pub reading: Reading,
    /// The currency of prices that name none: the header's, or else the one that all others in the column name.
    pub currency: Option<Codes>,
    /// What was decided from the column, as the flags that say the same.
    decided: Vec<String>,
}

pub struct Mapping {
    pub origin: Origin,
    pub shop: Option<Shop>,
    /// In the order of the fields. Of several for one field, a row's first filled one counts.
    pub assignments: Vec<Assignment>,
    left_out: Vec<String>,
}

/// The file, as far as the mapping needs it.
pub struct Table<'a> {
    pub names: &'a [String],
    pub survey: &'a Survey,
    pub is_json: bool,
}

impl Mapping {
    pub fn decide(table: &Table, args: &ImportArgs) -> Result<Self> {
        for (wanted, _) in &args.map {
            let exists = table.names.iter().any(|name| same_name(name, wanted));
            ensure!(exists, "--map names the column {wanted:?}, but the columns are: {}", table.names.join(", "));
        }
        let origin = Origin::of(table.names);
        let mut reasons = vec![String::new(); table.names.len()];
        let guesses = guess(table, origin, args, &mut reasons);
        let mut assignments: Vec<Assignment> = Vec::new();
        for field in FIELDS.iter() {
            let is_mapped =
                |column: &usize| args.mapped(&table.names[*column]).flatten().any(|to| to.name == field.name);
            let mut columns: Vec<usize> = (0..table.names.len()).filter(is_mapped).collect();
            // `type` is the first field, so by now it is known whether rows name their own.
            let applies =
                field.types.contains(&args.kind) || assignments.iter().any(|taken| taken.field.name == "type");
            if !applies {
                let kind = args.kind.name();
                ensure!(
                    columns.is_empty() && !args.sets(field.name),
                    "a {kind} listing has no {}; see --type",
                    field.name
                );
                for (column, _) in guesses.iter().filter(|(_, guess)| guess.field.name == field.name) {
                    reasons[*column] = format!("a {kind} listing has no {}; see --type", field.name);
                }
                continue;
            }
            let has_town = args.sets("town") || assignments.iter().any(|taken| taken.field.kind == Kind::Town);
            if field.is_part_of_address() && field.kind != Kind::Town && !has_town {
                continue;
            }
            if columns.is_empty() {
                columns = best_columns(table, origin, field, &guesses, &mut reasons)?;
            }
            if field.name == "external_id" {
                columns.extend(table.names.iter().position(|name| name == ID_COLUMN));
            }
            for column in columns {
                assignments.push(assign(table, column, field, origin, args)?);
            }
        }
        let shop = Shop::of(origin, table.names);
        let is_left_out = |column: &usize| {
            let is_used = assignments.iter().any(|assignment| assignment.column == *column)
                || shop.as_ref().is_some_and(|shop| shop.reads(*column));
            !is_used && table.survey.columns[*column].is_filled && table.names[*column] != ERROR_COLUMN
        };
        let left_out = (0..table.names.len()).filter(is_left_out).map(|column| match reasons[column].as_str() {
            "" => table.names[column].clone(),
            reason => format!("{} ({reason})", table.names[column]),
        });
        Ok(Self { origin, left_out: left_out.collect(), assignments, shop })
    }

    pub fn column_of(&self, field: &str) -> Option<&Assignment> {
        self.assignments.iter().find(|assignment| assignment.field.name == field)
    }

    /// A fault in the column that fills `field`, which is a path as the server spells it, such as `location.lat`.
    pub fn fault_in_field(&self, line: u64, field: Option<&str>, mut cause: String) -> Fault {
        let column = field.and_then(|path| path.rsplit('.').find_map(|field| self.column_of(field)));
        if field == Some("category") && column.is_some() && self.origin != Origin::Nearby && cause.contains("required")
        {
            cause += " --set category=... gives one to rows without.";
        }
        Fault { line, column: column.map(|assignment| assignment.name.clone()), cause }
    }

    /// Stops an import in which every row would fail alike.
    pub fn check_complete(&self, args: &ImportArgs) -> Result<()> {
        let has = |field| self.column_of(field).is_some() || args.sets(field);
        let missing = |field, message: &str| Question::new(Topic::MissingField(field), message);
        ensure!(has("title"), missing("title", "no column holds the title; name it with --map 'COLUMN=title'"));
        ensure!(
            has("category"),
            missing(
                "category",
                "no column holds the category; name it with --map 'COLUMN=category', or give all rows one with --set category=..."
            )
        );
        for (half, other) in [("lat", "lng"), ("lng", "lat")] {
            ensure!(
                !has(half) || has(other),
                missing(other, &format!("a column holds {half} but none {other}; name it with --map 'COLUMN={other}'"))
            );
        }
        Ok(())
    }

    /// The flags that repeat what whole columns showed. A rejects file needs them, having too few rows to show it.
    pub fn decided_flags(&self) -> Vec<&str> {
        let mut flags: Vec<&str> = self.assignments.iter().flat_map(|to| &to.decided).map(String::as_str).collect();
        flags.sort_unstable();
        flags.dedup();
        flags
    }

    pub fn report(&self, survey: &Survey, args: &ImportArgs) -> String {
        let shown = || self.assignments.iter().filter(|assignment| survey.columns[assignment.column].is_filled);
        let width = shown().map(|assignment| assignment.name.chars().count()).max().unwrap_or(0);
        let mut report = String::new();
        for assignment in shown() {
            let _ = write!(report, "  {:width$} -> {}", assignment.name, assignment.field.name);
            if !assignment.decided.is_empty() {
                let _ = write!(report, " (the column shows {})", assignment.decided.join(" "));
            }
            report.push('\n');
        }
        if self.shop.as_ref().is_some_and(Shop::has_options) {
            report += "  Options such as size or colour -> specifications\n";
        }
        for (field, value) in &args.set {
            let _ = writeln!(report, "  {} is {value:?} where a row has none", field.name);
        }
        if !self.left_out.is_empty() {
            let _ = writeln!(report, "Left out (see --map): {}", self.left_out.join(", "));
        }
        let has = |field| self.column_of(field).is_some() || args.sets(field);
        let is_bare =
            |to: &&Assignment| to.currency.is_none() && survey.columns[to.column].currency.needed_by.is_some();
        if !has("currency") && shown().any(|assignment| is_bare(&assignment)) {
            report += "Prices name no currency, so they are in EUR; --set currency=USD gives another.\n";
        }
        if !has("location") && !has("lat") && !has("town") {
            report +=
                "No coordinates or town, so a search by place will not find these; use --map, or --set town=Berlin.\n";
        }
        report
    }
}

/// The field that each column's name and cells suggest, for the columns that `--map` does not name.
fn guess(table: &Table, origin: Origin, args: &ImportArgs, reasons: &mut [String]) -> Vec<(usize, Candidate)> {
    let mut guesses = Vec::new();
    for (column, name) in table.names.iter().enumerate().filter(|(_, name)| args.mapped(name).next().is_none()) {
        let candidates = origin.candidates(name);
        let facts = &table.survey.columns[column];
        match candidates.iter().find(|candidate| facts.could_be(candidate.field.kind)) {
            Some(&candidate) => guesses.push((column, candidate)),
            None if !candidates.is_empty() => reasons[column] = format!("no value fits {}", candidates[0].field.name),
            None => {}
        }
    }
    guesses
}

fn best_columns(
    table: &Table,
    origin: Origin,
    field: &Field,
    guesses: &[(usize, Candidate)],
    reasons: &mut [String],
) -> Result<Vec<usize>> {
    let is_filled = |column: usize| table.survey.columns[column].is_filled;
    let own = guesses.iter().filter(|(_, guess)| guess.field.name == field.name);
    let mut ranked: Vec<(usize, usize)> = own.map(|(column, guess)| (guess.rank, *column)).collect();
    ranked.sort_by_key(|&(rank, column)| (!is_filled(column), rank, column));
    let Some(&(best_rank, best)) = ranked.first() else { return Ok(Vec::new()) };
    let mut columns = vec![best];
    for &(rank, column) in &ranked[1..] {
        let name = &table.names[column];
        // JSON records need not agree on a spelling, or on which of the API's names they use.
        let is_alias = table.is_json
            && (names::key(name) == names::key(&table.names[best])
                || ["name", "pickup_location", "service_location"].contains(&name.as_str()));
        if field.collects() || origin != Origin::Unknown || is_alias {
            columns.push(column);
        } else if rank == best_rank && is_filled(column) {
            let other = &table.names[best];
            let field = field.name;
            ensure!(!same_name(name, other), "two columns are named {name:?}; rename one");
            let message =
                format!("both {other:?} and {name:?} could be the {field}; choose with --map '{other}={field}'");
            bail!(Question::new(Topic::RivalColumns(field), message).about(other).about(name));
        } else {
            reasons[column] = format!("{} is the {}", table.names[best], field.name);
        }
    }
    Ok(columns)
}

fn assign(
    table: &Table,
    column: usize,
    field: &'static Field,
    origin: Origin,
    args: &ImportArgs,
) -> Result<Assignment> {
    let name = table.names[column].as_str();
    let facts = &table.survey.columns[column];
    let mut decided = Vec::new();
    let mut reading = Reading { is_verbatim: origin == Origin::Nearby, is_json: table.is_json, ..Reading::given(args) };
    let mut currency = None;
    if matches!(field.kind, Kind::Money | Kind::Count | Kind::Decimal | Kind::Kilometres) && reading.decimal.is_none() {
        reading.decimal = settle(&facts.decimal, name, "--decimal", Topic::DecimalMark, &mut decided)?;
    }
    if field.kind == Kind::Time && reading.dates.is_none() {
        reading.dates = settle(&facts.dates, name, "--dates", Topic::DateOrder, &mut decided)?;
    }
    if field.kind == Kind::Money {
        currency = names::currency_in(name);
        let is_given = args.sets("currency") || table.names.iter().any(|name| holds_currency(name, args));
        if let Some((line, cell)) = facts.currency.needed_by.as_ref().filter(|_| currency.is_none() && !is_given) {
            if facts.currency.conflict {
                let message = format!(
                    "line {line}, column {name:?}: {cell:?} names no currency, and the column has several; pass --set currency=..."
                );
                bail!(Question::new(Topic::MissingField("currency"), message).about(name).with_example(cell));
            }
            currency = facts.currency.agreed();
            decided.extend(currency.map(|codes| format!("--set currency={}", codes[0])));
        }
    }
    Ok(Assignment { column, name: name.to_owned(), field, reading, currency, decided })
}

fn holds_currency(name: &str, args: &ImportArgs) -> bool {
    let guessed = names::candidates(name).into_iter().map(|candidate| candidate.field);
    args.mapped(name).flatten().chain(guessed).any(|field| field.kind == Kind::Currency)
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
