//! A stop that the user can answer. The command prints its sentence, and the web app asks in the user's language.

use std::fmt;

/// Raised as an error, and found again with `downcast`.
#[derive(Clone, Debug)]
pub struct Question {
    pub topic: Topic,
    /// The columns that it is about.
    pub columns: Vec<String>,
    /// A cell that shows the doubt.
    pub example: Option<String>,
    /// For the command line: it names the flag that answers.
    pub message: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Topic {
    /// Answered by `--decimal`.
    DecimalMark,
    /// Answered by `--dates`.
    DateOrder,
    /// No column holds this field. Answered by `--map` or `--set`.
    MissingField(&'static str),
    /// Several columns could hold this field. Answered by `--map`.
    RivalColumns(&'static str),
    /// Columns that would be left out seem to bear on this field. Answered by `--map`, also with `COLUMN=-`.
    UnknownColumn(&'static str),
}

impl Question {
    pub fn new(topic: Topic, message: impl Into<String>) -> Self {
        Self { topic, columns: Vec::new(), example: None, message: message.into() }
    }

    pub fn about(mut self, column: &str) -> Self {
        self.columns.push(column.to_owned());
        self
    }

    pub fn with_example(self, cell: &str) -> Self {
        Self { example: Some(cell.to_owned()), ..self }
    }
}

impl fmt::Display for Question {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.message)
    }
}

impl std::error::Error for Question {}
