//! Words that admins declare to mean the same.

use serde::{Deserialize, Serialize};
use serde_json::Value;
use utoipa::ToSchema;

use crate::Problem;
use crate::fields::Fields;
use crate::input::rules::{Flag, NestedList, Text, Texts};
use crate::input::{Input, named_schema};
use crate::limits::LABEL_CHARS;

const MOST_RULES: usize = 2_000;
const MOST_WORDS_IN_A_RULE: usize = 10;

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema, Input)]
#[input(also_output)]
pub struct Synonyms {
    #[input(NestedList(MOST_RULES))]
    pub synonyms: Vec<SynonymRule>,
    /// False turns the built-in thesaurus off.
    #[input(Flag)]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub thesaurus: Option<bool>,
}

/// Without `from`, each of `words` finds the others. With it, `from` finds `words` and they do not find it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema, Input)]
#[input(also_output, check = Self::check)]
pub struct SynonymRule {
    #[input(Text(LABEL_CHARS))]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub from: Option<String>,
    /// At least two, or one with a `from`.
    #[input(Texts(MOST_WORDS_IN_A_RULE, LABEL_CHARS), default)]
    pub words: Vec<String>,
}

named_schema!(
    /// The OpenAPI schema of [`Synonyms`] in a request.
    SynonymsInput = Synonyms::json_schema(None)
);

impl Synonyms {
    pub fn read(body: Value) -> Result<Self, Problem> {
        <Self as Input>::read(body)
    }
}

impl SynonymRule {
    fn check(&self, fields: &Fields) -> Result<(), Problem> {
        if self.words.len() + usize::from(self.from.is_some()) < 2 {
            return Err(fields.invalid("words", "must have two entries, or one and a `from`"));
        }
        Ok(())
    }
}
