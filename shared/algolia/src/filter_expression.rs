//! The grammar of the `filters` parameter.
//!
//! ```text
//! all       = any { "AND" any }
//! any       = operand { "OR" operand }
//! operand   = "NOT" operand | "(" all ")" | condition
//! condition = name ":" value [ "TO" value ] | name operator value | tag
//! ```
//!
//! OR binds tighter than AND, because Algolia allows only ANDs of ORs.

use std::iter::Peekable;
use std::str::Chars;
use std::vec::IntoIter;

use nearby_domain::limits::FILTER_DEPTH;
use nearby_domain::problem::excerpt;
use nearby_domain::search::Filter;

use crate::attribute::{self, Attribute, Refusal, grouped};

pub(crate) const OPERATOR_SIGNS: [char; 4] = ['<', '>', '=', '!'];
const KEYWORDS: [&str; 4] = ["AND", "OR", "NOT", "TO"];

#[derive(Debug)]
enum Token {
    /// A keyword, a bracket or a colon.
    Syntax(String),
    Operator(String),
    Text(String),
}

pub(crate) fn parse(expression: &str) -> Result<Filter, Refusal> {
    let mut parser = Parser { tokens: tokenize(expression)?.into_iter().peekable() };
    let filter = parser.all(0)?;
    parser.tokens.next().map_or(Ok(filter), |token| Err(unexpected(Some(token), "AND or OR")))
}

fn tokenize(expression: &str) -> Result<Vec<Token>, Refusal> {
    let ends_word = |c: &char| c.is_whitespace() || ['(', ')', ':'].contains(c) || OPERATOR_SIGNS.contains(c);
    let mut chars = expression.chars().peekable();
    let mut tokens = Vec::new();
    while let Some(first) = chars.find(|c| !c.is_whitespace()) {
        let mut run = |goes_on: &dyn Fn(&char) -> bool| {
            String::from_iter([first].into_iter().chain(std::iter::from_fn(|| chars.next_if(goes_on))))
        };
        tokens.push(match first {
            '(' | ')' | ':' => Token::Syntax(first.to_string()),
            '"' | '\'' => Token::Text(quoted(&mut chars, first).ok_or("has a quote that is not closed")?),
            _ if OPERATOR_SIGNS.contains(&first) => Token::Operator(run(&|c| OPERATOR_SIGNS.contains(c))),
            _ => match run(&|c| !ends_word(c)) {
                word if KEYWORDS.contains(&word.as_str()) => Token::Syntax(word),
                word => Token::Text(word),
            },
        });
    }
    Ok(tokens)
}

/// The text up to the closing quote. A backslash escapes a quote or a backslash.
fn quoted(chars: &mut Peekable<Chars<'_>>, quote: char) -> Option<String> {
    let mut text = String::new();
    loop {
        match chars.next()? {
            '\\' => text.push(chars.next_if(|next| ['"', '\'', '\\'].contains(next)).unwrap_or('\\')),
            closing if closing == quote => return Some(text),
            other => text.push(other),
        }
    }
}

fn unexpected(found: Option<Token>, wanted: &str) -> Refusal {
    match found {
        Some(Token::Syntax(text) | Token::Operator(text) | Token::Text(text)) => {
            format!("needs {wanted} in place of \"{}\"; put a value with spaces or signs in quotes", excerpt(&text))
        }
        None => format!("ends where it needs {wanted}"),
    }
}

struct Parser {
    tokens: Peekable<IntoIter<Token>>,
}

impl Parser {
    fn takes(&mut self, syntax: &str) -> bool {
        self.tokens.next_if(|token| matches!(token, Token::Syntax(text) if text == syntax)).is_some()
    }

    fn operator(&mut self) -> Option<String> {
        match self.tokens.next_if(|token| matches!(token, Token::Operator(_))) {
            Some(Token::Operator(operator)) => Some(operator),
            _ => None,
        }
    }

    fn text(&mut self, wanted: &str) -> Result<String, Refusal> {
        match self.tokens.next() {
            Some(Token::Text(text)) => Ok(text),
            other => Err(unexpected(other, wanted)),
        }
    }

    fn all(&mut self, depth: usize) -> Result<Filter, Refusal> {
        let mut filters = vec![self.any(depth)?];
        while self.takes("AND") {
            filters.push(self.any(depth)?);
        }
        Ok(grouped(filters, Filter::All))
    }

    fn any(&mut self, depth: usize) -> Result<Filter, Refusal> {
        let mut filters = vec![self.operand(depth)?];
        while self.takes("OR") {
            filters.push(self.operand(depth)?);
        }
        Ok(grouped(filters, Filter::Any))
    }

    fn operand(&mut self, depth: usize) -> Result<Filter, Refusal> {
        if depth > FILTER_DEPTH {
            return Err(format!("may be nested at most {FILTER_DEPTH} deep"));
        }
        if self.takes("NOT") {
            return Ok(Filter::Not(Box::new(self.operand(depth + 1)?)));
        }
        if !self.takes("(") {
            return self.condition();
        }
        let filter = self.all(depth + 1)?;
        if self.takes(")") { Ok(filter) } else { Err(unexpected(self.tokens.next(), "a closing bracket")) }
    }

    fn condition(&mut self) -> Result<Filter, Refusal> {
        let name = self.text("a condition")?;
        if let Some(operator) = self.operator() {
            return attribute::compares(&name, &operator, &self.text("a number")?);
        }
        if !self.takes(":") {
            // Algolia's manual also puts a whole condition in quotes.
            let condition = name.split_once(':').filter(|(name, _)| Attribute::named(name).is_some());
            let (name, value) = condition.unwrap_or(("_tags", &name));
            return attribute::equals(name, value);
        }
        let value = self.text("a value")?;
        if self.takes("TO") {
            return attribute::between(&name, &value, &self.text("a number")?);
        }
        if self.operator().is_some() {
            return Err("cannot have scores such as <score=2>; put a value with signs in quotes".to_owned());
        }
        attribute::equals(&name, &value)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::attribute::{between, compares, equals};

    fn brand(value: &str) -> Filter {
        equals("brand", value).unwrap()
    }

    #[test]
    fn conditions_of_every_kind_are_read() {
        for (expression, expected) in [
            ("brand:Bosch", Ok(brand("bosch"))),
            (r#" brand : "Black \"&\" Decker" "#, Ok(brand("Black \"&\" Decker"))),
            (r"brand:'Levi\'s'", Ok(brand("Levi's"))),
            ("brand:Levi's", Ok(brand("Levi's"))),
            ("brand:'AND'", Ok(brand("and"))),
            ("\"brand:Bosch\"", Ok(brand("Bosch"))),
            ("vintage", equals("tags", "vintage")),
            ("price<=9.5", compares("price", "<=", "9.5")),
            ("'specifications.frame size':-5 TO 5", between("spec.frame size", "-5", "5")),
        ] {
            assert_eq!(parse(expression).unwrap(), expected.unwrap(), "{expression}");
        }
    }

    #[test]
    fn not_binds_tightest_and_then_or() {
        let either = Filter::Any(vec![Filter::Not(Box::new(brand("a"))), brand("b")]);
        let expected = Filter::All(vec![either, brand("c")]);
        assert_eq!(parse("NOT brand:a OR brand:b AND brand:c").unwrap(), expected);
        assert_eq!(parse("((NOT(brand:a)) OR brand:b)AND(brand:c)").unwrap(), expected);
    }

    #[test]
    fn a_mistake_is_named() {
        for (expression, named) in [
            ("brand:Black Decker", "Decker"),
            ("brand:", "a value"),
            ("brand:'x", "quote"),
            ("(brand:x", "closing bracket"),
            ("brand:x AND", "a condition"),
            ("colour:red", "colour"),
            ("brand > 3", "not a number"),
            ("price > NaN", "NaN"),
            ("price == 3", "=="),
            ("brand:x<score=2>", "score"),
            (&"(".repeat(100_000), "deep"),
            (&"NOT ".repeat(30_000), "deep"),
        ] {
            let refusal = parse(expression).unwrap_err();
            assert!(refusal.contains(named), "{refusal}");
        }
    }
}
