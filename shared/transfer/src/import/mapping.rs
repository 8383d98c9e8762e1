//! Decides which column becomes which field and how it is read, and tells the user.

use std::fmt::Write;

use anyhow::{Result, ensure};
use nearby_domain::problem::excerpt;

use super::args::ImportArgs;
use super::assignment::{Assignment, settle_currencies};
use super::doubts::Doubts;
use super::guesses::{Guess, Guesses};
use super::item::Fault;
use super::names::{self, Basis, Candidate, PriceRole};
use super::origin::Origin;
use super::question::{Question, Topic};
use super::rejects::{ERROR_COLUMN, ID_COLUMN};
use super::shops::{Headers, Layout, Platform};
use super::survey::{Survey, Table};
use crate::fields::{FIELDS, Field, Kind};
use crate::read::same_name;
use crate::values::header::mentions;

pub struct Mapping {
    pub origin: Origin,
    pub platform: Option<Box<dyn Platform>>,
    /// In the order of the fields. Of several for one field, a row's first filled one counts.
    pub assignments: Vec<Assignment>,
    /// The currency that the file implies for rows without, unless `--set` gives one.
    pub currency: Option<&'static str>,
    /// The columns that the platform reads.
    read_by_platform: Vec<String>,
    left_out: Vec<String>,
    /// A column that has categories by their ids.
    category_ids: Option<String>,
    /// About columns that should not be left out unasked.
    question: Option<Question>,
}

impl Mapping {
    pub fn decide(table: &Table, args: &ImportArgs) -> Result<Self> {
        for (wanted, _) in &args.map {
            let exists = table.names.iter().any(|name| same_name(name, wanted));
            ensure!(exists, "--map names the column {wanted:?}, but the columns are: {}", table.names.join(", "));
        }
        let headers = Headers::new(table.names);
        let origin = Origin::of(&headers);
        let mut guesses = Guesses::new(table, origin, args);
        let mut assignments = assign_all(table, origin, &mut guesses, args)?;
        let layout_currency = origin.layout().and_then(|layout| (layout.currency)(&headers));
        let has_currency = assignments.iter().any(|to| to.field.kind == Kind::Currency && table.is_filled(to.column));
        if !has_currency && !args.sets("currency") && layout_currency.is_none() {
            settle_currencies(&mut assignments, table)?;
        }
        // JSON leaves out what has its default.
        let may_have_gaps = origin != Origin::Nearby && !(table.is_json && origin == Origin::Unknown);
        let currency = match args.sets("currency") || !may_have_gaps {
            true => None,
            false => only_currency(&mut assignments, table).or(layout_currency),
        };

        let platform = origin.layout().map(|layout| platform_of(layout, table.names, args));
        let own_columns = Vec::from_iter(platform.iter().flat_map(|platform| platform.columns()).flatten());
        let is_unassigned = |column: &usize| {
            let is_assigned = assignments.iter().any(|assignment| assignment.column == *column);
            !is_assigned && table.is_filled(*column) && table.names[*column] != ERROR_COLUMN
        };
        let (read_by_platform, left_out): (Vec<usize>, Vec<usize>) =
            (0..table.names.len()).filter(is_unassigned).partition(|column| own_columns.contains(column));
        let unanswered = left_out.iter().copied().filter(|column| args.mapped(&table.names[*column]).next().is_none());
        let question = Doubts::new(table, origin, &assignments, args).question(unanswered);
        let described = |column: usize| match guesses.reasons[column].as_str() {
            "" => excerpt(&table.names[column]),
            reason => format!("{} ({reason})", excerpt(&table.names[column])),
        };
        let read_by_platform = read_by_platform.into_iter().map(|column| excerpt(&table.names[column])).collect();
        let left_out = left_out.into_iter().map(described).collect();
        let has_category_ids = |name: &&String| mentions(name, |it| it.category) && mentions(name, |it| it.id);
        let category_ids = table.names.iter().find(has_category_ids).cloned();
        Ok(Self { origin, platform, assignments, currency, read_by_platform, left_out, category_ids, question })
    }

    pub fn column_of(&self, field: &str) -> Option<&Assignment> {
        self.assignments.iter().find(|assignment| assignment.field.name == field)
    }

    /// A fault in the column that fills `field`, which is a path as the server spells it, such as `location.lat`.
    pub fn fault_in_field(&self, line: u64, field: Option<&str>, mut cause: String) -> Fault {
        let column = field.and_then(|path| path.rsplit('.').find_map(|field| self.column_of(field)));
        if field == Some("category") && column.is_some() && self.origin != Origin::Nearby && cause.contains("required")
        {
            if let Some(ids) = &self.category_ids {
                cause += &format!(" The file names no category for this row's {ids:?}.");
            }
            cause += " --set category=... gives one to rows without.";
        }
        Fault { line, column: column.map(|assignment| assignment.name.clone()), cause }
    }

    /// Stops an import in which every row would fail alike, or might get a wrong price or status.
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
        self.question.clone().map_or(Ok(()), |question| Err(question.into()))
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
            let _ = write!(report, "  {:width$} -> {}", assignment.name, assignment.target());
            if !assignment.decided.is_empty() {
                let _ = write!(report, " (the column shows {})", assignment.decided.join(" "));
            }
            if assignment.has_only_ticks {
                report += " (an empty cell means no)";
            }
            report.push('\n');
        }
        if !self.read_by_platform.is_empty() {
            let _ = writeln!(report, "Also used: {}", self.read_by_platform.join(", "));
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
            let code = self.currency.unwrap_or("EUR");
            let _ =
                writeln!(report, "Prices name no currency, so they are in {code}; --set currency=... gives another.");
        }
        if !has("location") && !has("lat") && !has("town") {
            report +=
                "No coordinates or town, so a search by place will not find these; use --map, or --set town=Berlin.\n";
        }
        report
    }
}

fn assign_all(table: &Table, origin: Origin, guesses: &mut Guesses, args: &ImportArgs) -> Result<Vec<Assignment>> {
    let mut assignments: Vec<Assignment> = Vec::new();
    for field in FIELDS.iter() {
        let mut columns = mapped_columns(table, field, args);
        // `type` is the first field, so by now it is known whether rows name their own.
        let applies = field.types.contains(&args.kind) || assignments.iter().any(|taken| taken.field.name == "type");
        if !applies {
            let reason = format!("a {} listing has no {}; see --type", args.kind.name(), field.name);
            ensure!(columns.is_empty() && !args.sets(field.name), reason);
            for (column, _) in guesses.of(field.name) {
                guesses.reasons[column] = reason.clone();
            }
            continue;
        }
        let has_town = args.sets("town") || assignments.iter().any(|taken| taken.field.kind == Kind::Town);
        if field.is_part_of_address() && field.kind != Kind::Town && !has_town {
            continue;
        }
        // Naming one column that hides listings, or one specification, says nothing against the others.
        if columns.is_empty() || matches!(field.kind, Kind::Status | Kind::Specifications) {
            columns.extend(guesses.best(field)?);
        }
        if field.name == "external_id" {
            let pinned = table.names.iter().position(|name| name == ID_COLUMN);
            columns.splice(..0, pinned.map(|column| (column, Candidate::new(field, ID_COLUMN, 0, Basis::Name))));
        }
        for (column, candidate) in columns {
            assignments.push(Assignment::new(table, origin, column, candidate, args)?);
        }
    }
    Ok(assignments)
}

/// `--map item_group_id=-` keeps variants apart. Shopify's and WooCommerce's variants are nothing without their product.
fn platform_of(layout: &Layout, names: &[String], args: &ImportArgs) -> Box<dyn Platform> {
    let is_left_out = |name: &String| layout.is_open && args.mapped(name).any(|target| target.is_none());
    let shown = Vec::from_iter(names.iter().map(|name| if is_left_out(name) { String::new() } else { name.clone() }));
    (layout.platform)(&Headers::new(&shown))
}

/// In the file's order, except that a sale price comes before a regular one.
fn mapped_columns(table: &Table, field: &'static Field, args: &ImportArgs) -> Vec<Guess> {
    let mut columns = Vec::new();
    for (column, name) in table.names.iter().enumerate() {
        if args.mapped(name).flatten().any(|target| target.field.name == field.name) {
            let usual = names::candidates(name).into_iter().find(|usual| usual.field.name == field.name);
            let role = usual.map_or(PriceRole::Plain, |usual| usual.role);
            columns.push((column, Candidate { field, rank: 0, basis: Basis::User, role }));
        }
    }
    columns.sort_by_key(|(_, candidate)| candidate.role != PriceRole::Sale);
    columns
}

/// The currency of a column that has only one, if some of its cells are empty.
fn only_currency(assignments: &mut [Assignment], table: &Table) -> Option<&'static str> {
    let to = assignments.iter_mut().find(|to| to.field.kind == Kind::Currency && table.is_filled(to.column))?;
    let cells = &table.survey.columns[to.column].evidence;
    let is_only_one = cells.all.currencies && !cells.has_several_currencies && table.has_gaps(to.column);
    let code = cells.currency.filter(|_| is_only_one)?[0];
    to.decided.push(format!("--set currency={code}"));
    Some(code)
}
