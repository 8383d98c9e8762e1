//! The words of a watch: whether a listing has them, and the buckets in which the two meet.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use nearby_domain::Listing;
use nearby_domain::search::{Label, Search, label_key};
use nearby_domain::synonyms::Synonyms;
use nearby_index::SHORTEST_LOANWORD;
use nearby_store::singletons::synonyms_key;
use nearby_store::{Revision, Store, StoreError};
use nearby_text::scripts::{is_cyrillic, transliterations};
use nearby_text::{AnalysedText, Clause, Field, NeedMatching, Query, TextPlan, Thesaurus, Wanted, clause_for};
use parking_lot::Mutex;
use xxhash_rust::xxh3::xxh3_64;

/// Terms are hashed into so many buckets, which lets one record list those in use. Part of the stored format.
const BUCKETS: u64 = 1 << 14;
/// For watches that nothing narrows down. Every listing looks there.
const CATCH_ALL: u16 = BUCKETS as u16;
const MOST_BUCKETS_OF_A_WATCH: usize = 32;
/// For a watch without words; the most telling first.
const NARROWING_LABELS: [Label; 6] =
    [Label::UserId, Label::OrganizationId, Label::Brand, Label::Tag, Label::Subcategory, Label::Category];

fn bucket(term: &str) -> u16 {
    (xxh3_64(term.as_bytes()) % BUCKETS) as u16
}

/// The site's synonyms, prepared for going from a search to listings and from a listing to searches.
#[derive(Default)]
pub struct MatchingSynonyms {
    pub thesaurus: Thesaurus,
    /// From a listing's term to the buckets of the words that it is a synonym of. Watches are filed under their own
    /// words alone, so a change of synonyms holds for them at once.
    stands_for: HashMap<String, BTreeSet<u16>>,
}

impl MatchingSynonyms {
    pub async fn current(store: &Store) -> Result<Arc<Self>, StoreError> {
        static LAST: Mutex<Option<(Revision, Arc<MatchingSynonyms>)>> = Mutex::new(None);
        let Some(stored) = store.get::<Synonyms>(&synonyms_key()).await? else { return Ok(Arc::default()) };
        let known = LAST.lock().clone().filter(|(revision, _)| *revision == stored.revision);
        let synonyms = known.map_or_else(|| Arc::new(Self::of(&stored.value)), |(_, synonyms)| synonyms);
        *LAST.lock() = Some((stored.revision, synonyms.clone()));
        Ok(synonyms)
    }

    fn of(synonyms: &Synonyms) -> Self {
        let mut stands_for: HashMap<String, BTreeSet<u16>> = HashMap::new();
        for rule in &synonyms.synonyms {
            let sources = rule.from.as_ref().map_or(&rule.words[..], std::slice::from_ref);
            let buckets =
                Vec::from_iter(sources.iter().flat_map(|source| Thesaurus::keys(source)).map(|key| bucket(&key)));
            for word in &rule.words {
                for term in needed_terms(&clause_for(word, 1.0)).unwrap_or_default() {
                    stands_for.entry(term.to_owned()).or_default().extend(&buckets);
                }
            }
        }
        Self { thesaurus: Thesaurus::new(synonyms), stands_for }
    }

    /// The plan that a search makes of its words when it corrects none of them.
    pub(super) fn plan(&self, search: &Search) -> TextPlan {
        let Some(mut query) = search.criteria.q.as_deref().map(Query::parse) else { return TextPlan::default() };
        if search.meaning == Some(true) && self.thesaurus.uses_concepts() {
            query.read_meaning(NeedMatching::Whole);
        }
        for word in query.words.iter_mut().filter(|word| word.required) {
            let may_be_loanword =
                |letters: &&str| letters.contains(is_cyrillic) && letters.chars().count() >= SHORTEST_LOANWORD;
            let in_latin = word.letters().filter(may_be_loanword).map(transliterations).unwrap_or_default();
            word.alternatives.extend(in_latin.iter().map(|reading| clause_for(reading, 1.0)));
        }
        for (words, synonym) in self.thesaurus.synonyms_in(&query) {
            query.words[words].iter_mut().for_each(|word| word.alternatives.push(clause_for(synonym, 1.0)));
        }
        query.plan()
    }

    /// Every watch that the listing matches is in one of these buckets.
    pub(super) fn buckets_of_listing(&self, listing: &Listing, text: &AnalysedText) -> BTreeSet<u16> {
        let mut buckets = BTreeSet::from([CATCH_ALL]);
        for term in AnalysedText::weighted(&text.terms).map(|(term, _)| term).chain(text.words.split(' ')) {
            buckets.insert(bucket(term));
            buckets.extend(self.stands_for.get(term).into_iter().flatten());
        }
        for label in NARROWING_LABELS {
            buckets.extend(
                label.values(listing).into_iter().map(|value| bucket(&label_key(label, &label.normal_form(value)))),
            );
        }
        buckets
    }
}

pub(super) fn has_every_word(text: &AnalysedText, plan: &TextPlan) -> bool {
    plan.words.iter().all(|word| text.has(&word.clause)) && !plan.excluded.iter().any(|clause| text.has(clause))
}

/// A match has every word, so one is enough to file under: the longest, as likely the rarest.
pub(super) fn buckets_of_watch(search: &Search) -> BTreeSet<u16> {
    let mut words = MatchingSynonyms::default().plan(search).words;
    words.sort_by_key(|word| std::cmp::Reverse(word.typed.len()));
    let by_word = words.iter().filter_map(|Wanted { typed, clause }| {
        let own = needed_terms(clause)?.into_iter().map(bucket);
        Some(BTreeSet::from_iter(own.chain(Thesaurus::keys(typed).iter().map(|key| bucket(key)))))
    });
    let by_label = NARROWING_LABELS.into_iter().filter_map(|label| {
        Some(search.criteria.labels.get(&label)?.iter().map(|value| bucket(&label_key(label, value))).collect())
    });
    let fitting = by_word.chain(by_label).find(|buckets| buckets.len() <= MOST_BUCKETS_OF_A_WATCH);
    fitting.unwrap_or_else(|| BTreeSet::from([CATCH_ALL]))
}

/// Terms or words of which a text needs one to have the clause; `None` if no such list can be made.
fn needed_terms(clause: &Clause) -> Option<Vec<&str>> {
    match clause {
        Clause::Term { field: Field::Terms | Field::Words, text, .. } => Some(vec![text]),
        Clause::Term { field: Field::TitleStarts | Field::Labels, .. } | Clause::Prefix { .. } => None,
        Clause::Phrase(words) => words.iter().max_by_key(|word| word.len()).map(|word| vec![word.as_str()]),
        Clause::All(clauses) => clauses.iter().find_map(needed_terms),
        Clause::Best(clauses) => {
            clauses.iter().map(needed_terms).collect::<Option<Vec<_>>>().map(|terms| terms.concat())
        }
    }
}
