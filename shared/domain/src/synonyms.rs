//! Words that admins declare to mean the same.

use serde::{Deserialize, Serialize};
use serde_json::Value;
use utoipa::ToSchema;

use crate::Problem;
use crate::fields::Fields;
use crate::limits::LABEL_CHARS;

const MOST_RULES: usize = 2_000;
const MOST_WORDS_IN_A_RULE: usize = 10;

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
pub struct Synonyms {
    pub synonyms: Vec<SynonymRule>,
}

/// Without `from`, each of `words` finds the others. With it, `from` finds `words` and they do not find it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
pub struct SynonymRule {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub from: Option<String>,
    pub words: Vec<String>,
}

impl Synonyms {
    pub fn read(body: Value) -> Result<Self, Problem> {
        let given = body.get("synonyms").is_some_and(|rules| !rules.is_null());
        let mut fields = Fields::of(body)?;
        let rules = fields.objects("synonyms", MOST_RULES)?;
        fields.finish()?;
        let rules = fields.required("synonyms", given.then_some(rules))?;
        Ok(Self { synonyms: rules.into_iter().map(SynonymRule::read).collect::<Result<_, _>>()? })
    }
}

impl SynonymRule {
    fn read(mut fields: Fields) -> Result<Self, Problem> {
        let from = fields.text("from", LABEL_CHARS)?;
        let words = fields.texts("words", MOST_WORDS_IN_A_RULE, LABEL_CHARS)?;
        fields.finish()?;
        if words.len() + usize::from(from.is_some()) < 2 {
            return Err(fields.invalid("words", "must have two entries, or one and a `from`"));
        }
        Ok(Self { from, words })
    }
}
