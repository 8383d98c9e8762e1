//! Finds a search's words on an engine. Each step runs only if the one before found little: the words as typed and
//! by their meaning, then corrected, then as a loosely worded need, then with words left out.

use nearby_domain::search::{Search, Sort};
use nearby_text::meaning::Concept;
use nearby_text::{Field, NeedMatching, Query, TextPlan, Thesaurus};

use crate::engine::{IndexError, RARE};
use crate::interest::probes;
use crate::plan::{Found, Matching, QueryPlan};
use crate::spelling::{self, QueryExpander, title_starts};
use crate::term_filter::TermProbe;
use crate::timed_index::TimedIndex;

/// If fewer listings than this have every word, those that have some of the words follow them.
const ENOUGH_WITH_EVERY_WORD: u64 = 10;
/// In a longer query, such a partial match needs one of the [`RAREST_WORDS`].
const LONG_QUERY_WORDS: usize = 16;
const RAREST_WORDS: usize = 8;

pub(crate) struct Outcome {
    pub text: TextPlan,
    pub matching: Matching,
    pub found: Found,
    /// Those that the words were read as.
    pub concepts: Vec<Concept>,
    pub corrected_query: Option<String>,
    pub did_you_mean: Option<String>,
    /// A new listing that matches one of these could change how the query is read.
    pub probes: Vec<TermProbe>,
}

/// One reading of the query, with the listings that have every word of it.
struct Attempt {
    query: Query,
    text: TextPlan,
    found: Found,
}

pub(crate) struct WordSearch<'a> {
    pub index: &'a TimedIndex<'a>,
    pub thesaurus: &'a Thesaurus,
    pub search: &'a Search,
}

fn probes_of(text: &TextPlan) -> impl Iterator<Item = TermProbe> {
    text.words.iter().flat_map(|word| probes(&word.clause))
}

impl WordSearch<'_> {
    pub async fn run(&self) -> Result<Outcome, IndexError> {
        let mut outcome = Outcome {
            text: TextPlan::default(),
            matching: Matching::EveryWord,
            found: Found::default(),
            concepts: Vec::new(),
            corrected_query: None,
            did_you_mean: None,
            probes: Vec::new(),
        };
        let Some(words) = &self.search.criteria.q else {
            outcome.found = self.find(&outcome.text, Matching::EveryWord).await?;
            return Ok(outcome);
        };
        let Attempt { mut query, mut text, mut found } = self.find_every_word(words, &mut outcome).await?;
        outcome.corrected_query = query.corrected();
        if found.total >= ENOUGH_WITH_EVERY_WORD && outcome.corrected_query.is_none() {
            outcome.probes.clear();
        }
        let may_leave_out = !self.search.all_words && self.search.sort == Sort::Relevance;
        // A long list of words resembles some need by chance.
        let may_widen = found.total < ENOUGH_WITH_EVERY_WORD && text.words.len() <= LONG_QUERY_WORDS;
        if may_leave_out && self.uses_meaning() && (may_widen || query.is_statement()) {
            outcome.probes.extend(probes_of(&text));
            let may_be_a_need = query.is_statement() || !self.is_worded_like_titles(&query, &mut outcome).await?;
            query.read_meaning(if may_be_a_need { NeedMatching::Loose } else { NeedMatching::WholeOrSimilar });
            let loose = query.plan();
            if loose != text && (loose.words.len() == 1 || query.is_statement()) {
                found = self.find(&loose, Matching::EveryWord).await?;
            }
            text = loose;
        }
        if may_leave_out && found.total < ENOUGH_WITH_EVERY_WORD && text.words.len() > 1 {
            outcome.matching = Matching::AnyWord { among_first: self.put_needed_first(&query, &mut text).await? };
            found = self.find(&text, outcome.matching).await?;
        }
        Ok(Outcome { text, found, concepts: query.concepts(), ..outcome })
    }

    fn uses_meaning(&self) -> bool {
        self.thesaurus.uses_concepts() && self.search.meaning.unwrap_or(!self.search.all_words)
    }

    async fn find(&self, text: &TextPlan, matching: Matching) -> Result<Found, IndexError> {
        self.index.search(&QueryPlan { matching, ..QueryPlan::of(self.search, text, self.index.now) }).await
    }

    /// Whether sellers use two thirds of its words in their titles. They write "lawn mower", but not "overgrown".
    async fn is_worded_like_titles(&self, query: &Query, outcome: &mut Outcome) -> Result<bool, IndexError> {
        let starts = title_starts(query);
        if starts.len() < 2 {
            return Ok(true);
        }
        outcome.probes.extend(starts.iter().flatten().map(|(_, start)| TermProbe::term(start)));
        let counts = self.index.count_words(&starts, &self.search.criteria).await?;
        let unused = counts.iter().filter(|titles| **titles < RARE).count();
        Ok(3 * unused <= counts.len())
    }

    /// Asks the engine, unless the attempt `before` had the same plan.
    async fn attempt(&self, mut query: Query, before: Option<Attempt>) -> Result<Attempt, IndexError> {
        if self.uses_meaning() {
            query.read_meaning(NeedMatching::Whole);
        }
        let text = query.plan();
        let found = match before.filter(|before| before.text == text) {
            Some(before) => before.found,
            None => self.find(&text, Matching::EveryWord).await?,
        };
        Ok(Attempt { query, text, found })
    }

    /// If enough listings have every word, no word is rare, and the vocabulary need not be asked at all.
    async fn find_every_word(&self, words: &str, outcome: &mut Outcome) -> Result<Attempt, IndexError> {
        let mut query = Query::parse(words);
        if self.search.last_word_is_prefix {
            query.read_last_word_as_prefix();
        }
        let mut as_typed = None;
        if !spelling::always_needs_vocabulary(&query, self.thesaurus) {
            let attempt = self.attempt(query, None).await?;
            if attempt.found.total >= RARE {
                return Ok(attempt);
            }
            query = attempt.query.clone();
            as_typed = Some(attempt);
        }
        let expander = QueryExpander {
            index: self.index,
            thesaurus: self.thesaurus,
            criteria: &self.search.criteria,
            may_be_unfinished: !self.search.all_words || self.search.last_word_is_prefix,
            uses_meaning: self.uses_meaning(),
        };
        let expansion = expander.expand(query).await?;
        outcome.probes = expansion.probes;
        let corrected = self.attempt(expansion.query, as_typed).await?;
        // Some long description has the other words of any statement, so they speak for nothing.
        let may_guess = corrected.found.total == 0 && !corrected.query.is_statement();
        let Some(guess) = expansion.guess.filter(|_| may_guess) else { return Ok(corrected) };

        // A real word is replaced only if a listing has the replacement together with the query's other words.
        outcome.probes.extend(probes_of(&corrected.text));
        let suggestion =
            guess.query.corrected().filter(|guessed| Some(guessed) != corrected.query.corrected().as_ref());
        if guess.has_other_words {
            let guessed = self.attempt(guess.query, None).await?;
            if guessed.found.total > 0 {
                return Ok(guessed);
            }
        }
        outcome.did_you_mean = suggestion;
        Ok(corrected)
    }

    /// Moves the words of which a partial match needs one to the front, and returns their number.
    async fn put_needed_first(&self, query: &Query, text: &mut TextPlan) -> Result<usize, IndexError> {
        if text.words.len() > LONG_QUERY_WORDS {
            return self.put_rarest_first(text).await;
        }
        let main_words = query.main_words();
        text.words.sort_by_key(|word| !main_words.contains(&word.typed.as_str()));
        let needed = text.words.iter().take_while(|word| main_words.contains(&word.typed.as_str())).count();
        Ok(if needed == 0 { text.words.len() } else { needed })
    }

    /// A very long query has no one main word, and nearly every listing has some word of it.
    async fn put_rarest_first(&self, text: &mut TextPlan) -> Result<usize, IndexError> {
        let terms: Vec<Vec<(Field, &str)>> = text.words.iter().map(|word| word.clause.terms()).collect();
        let mut counts = self.index.count(&terms.concat()).await?.into_iter();
        let mut commonness = |terms: &Vec<_>| match counts.by_ref().take(terms.len()).max() {
            Some(0) => u64::MAX,
            Some(count) => count,
            None => u64::MAX - 1,
        };
        let mut rarest_first = Vec::from_iter(terms.iter().map(&mut commonness).zip(0..));
        rarest_first.sort_unstable();
        let leads = |at: &usize| rarest_first[..RAREST_WORDS].iter().any(|(_, rare)| rare == at);
        let mut words = Vec::from_iter(std::mem::take(&mut text.words).into_iter().enumerate());
        words.sort_by_key(|(at, _)| !leads(at));
        text.words = words.into_iter().map(|(_, word)| word).collect();
        Ok(RAREST_WORDS)
    }
}
