//! The text half of a query plan: plain data that each engine translates.

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Field {
    /// Stems, spellings, parts and pairs, weighted. In the other fields a term weighs 1.
    Terms,
    /// Folded words with their positions: phrases, prefixes, and the vocabulary for corrections.
    Words,
    /// Every prefix of every title word.
    TitleStarts,
    /// Values that filters compare.
    Labels,
}

impl Field {
    pub const ALL: [Self; 4] = [Self::Terms, Self::Words, Self::TitleStarts, Self::Labels];

    pub fn name(self) -> &'static str {
        match self {
            Self::Terms => "terms",
            Self::Words => "words",
            Self::TitleStarts => "title_starts",
            Self::Labels => "labels",
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Clause {
    Term {
        field: Field,
        text: String,
        boost: f32,
    },
    /// Any of [`Field::Words`] with this prefix. Its score is its boost.
    Prefix {
        text: String,
        boost: f32,
    },
    /// Two or more of [`Field::Words`] in a row. It adds nothing to the score.
    Phrase(Vec<String>),
    /// Every one; their scores add up.
    All(Vec<Clause>),
    /// Any one; the highest score counts. With none, nothing matches.
    Best(Vec<Clause>),
}

impl Clause {
    pub(crate) fn term(text: String, boost: f32) -> Self {
        Self::Term { field: Field::Terms, text, boost }
    }

    pub fn best(clauses: impl IntoIterator<Item = Self>) -> Self {
        let mut flat = Vec::new();
        for clause in clauses {
            match clause {
                Self::Best(inner) => flat.extend(inner),
                other => flat.push(other),
            }
        }
        if flat.len() == 1 { flat.remove(0) } else { Self::Best(flat) }
    }

    pub(crate) fn all(mut clauses: Vec<Self>) -> Self {
        if clauses.len() == 1 { clauses.remove(0) } else { Self::All(clauses) }
    }

    pub(crate) fn scale(&mut self, factor: f32) {
        match self {
            Self::Term { boost, .. } | Self::Prefix { boost, .. } => *boost *= factor,
            Self::All(clauses) | Self::Best(clauses) => clauses.iter_mut().for_each(|clause| clause.scale(factor)),
            Self::Phrase(_) => {}
        }
    }

    /// The terms in it, without prefixes and phrases.
    pub fn terms(&self) -> Vec<(Field, &str)> {
        let terms = self.leaves().into_iter().filter_map(|leaf| match leaf {
            Self::Term { field, text, .. } => Some((*field, text.as_str())),
            _ => None,
        });
        terms.collect()
    }

    /// The terms, prefixes and phrases in it.
    pub fn leaves(&self) -> Vec<&Self> {
        match self {
            Self::All(clauses) | Self::Best(clauses) => clauses.iter().flat_map(Self::leaves).collect(),
            leaf => vec![leaf],
        }
    }
}

/// A word, phrase or group of alternatives that a listing should have.
#[derive(Clone, Debug, PartialEq)]
pub struct Wanted {
    /// As the user wrote it, for `missing_words`.
    pub typed: String,
    pub clause: Clause,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct TextPlan {
    /// At most [`TextPlan::MOST_WORDS`].
    pub words: Vec<Wanted>,
    /// Optional clauses. They raise the score of a listing that matches, but never make one match.
    pub lifts: Vec<Clause>,
    pub excluded: Vec<Clause>,
}

impl TextPlan {
    pub const MOST_WORDS: usize = 64;
    /// OpenSearch allows 1,024 clauses. Words may be sent twice, and the filters need room.
    const MOST_LEAVES: usize = 350;

    fn leaves(&self) -> usize {
        let clauses = self.words.iter().map(|word| &word.clause).chain(&self.lifts).chain(&self.excluded);
        clauses.map(|clause| clause.leaves().len()).sum()
    }

    /// Gives up the lifts, then each word's least likely readings, then the last words, until the plan fits.
    pub fn narrowed(mut self) -> Self {
        self.words.truncate(Self::MOST_WORDS);
        self.excluded.truncate(Self::MOST_WORDS);
        if self.leaves() > Self::MOST_LEAVES {
            self.lifts.clear();
        }
        for readings in [8, 4, 2, 1] {
            if self.leaves() <= Self::MOST_LEAVES {
                break;
            }
            for clause in self.words.iter_mut().map(|word| &mut word.clause).chain(&mut self.excluded) {
                if let Clause::Best(clauses) = clause {
                    clauses.truncate(readings);
                }
            }
        }
        while self.leaves() > Self::MOST_LEAVES {
            if self.excluded.pop().is_none() {
                self.words.pop();
            }
        }
        self
    }
}
