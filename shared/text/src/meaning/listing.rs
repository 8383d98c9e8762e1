//! The concepts under which a listing is indexed.

use nearby_domain::ListingType;

use super::grammar_words::is_grammar_word;
use super::names::{Name, Role, TextLanguage, follows_punctuation, is_in_script, languages_of, names_in};
use super::needs::concepts_for_need;
use super::real_words::is_common_word;
use super::tables::{self, Concept};
use crate::stop_words::is_describing_word;
use crate::tokens::{Token, tokenize};

/// What a concept's term counts for, as a share of one word of the title.
const BROADER: f32 = 0.6;
const ACTIVITY: f32 = 0.6;
const IN_DOUBT: f32 = 0.2;
const MODIFIER: f32 = 0.15;
const MOST_ACTIVITIES: usize = 2;
const LEAST_ACTIVITY_SCORE: f32 = 0.8;
/// The language and the sense of a name are judged by so many of the listing's first words.
const CONTEXT_WORDS: usize = 40;

/// The term of each concept that the title names, with its share of a word.
pub(crate) fn concept_terms<'t>(
    kind: ListingType,
    title: &str,
    title_tokens: &'t [Token],
    description: &'t [Token],
) -> Vec<(String, f32)> {
    let context = title_tokens.iter().chain(description).take(CONTEXT_WORDS);
    let languages = languages_of(context.clone());
    let names = names_in(title, title_tokens, &languages);
    let mut terms = Vec::new();
    let mut things = Vec::new();
    for name in &names {
        let senses = likeliest_senses(name, title_tokens, context.clone(), &languages).into_iter();
        match name.role {
            Role::Modifier => terms.extend(senses.map(|concept| (concept.term(), MODIFIER))),
            Role::Thing => {
                let is_in_doubt = may_describe_next_word(name, title, title_tokens, &languages);
                let share = |concept: Concept| if is_in_doubt && !concept.is_service() { IN_DOUBT } else { 1.0 };
                things.extend(senses.map(|concept| (concept, share(concept))));
            }
        }
    }
    if kind != ListingType::Product {
        things.extend(activities(title_tokens, &names, &languages).map(|concept| (concept, ACTIVITY)));
    }
    for (concept, share) in things {
        terms.extend([concept.term()].into_iter().chain(concept.general_term()).map(|term| (term, share)));
        terms.extend(concept.and_broader().skip(1).map(|broader| (broader.term(), share * BROADER)));
        if share > IN_DOUBT {
            terms.push((concept.thing_term(), share));
            terms.extend(concept.and_broader().skip(1).map(|broader| (broader.thing_term(), share * BROADER)));
        }
    }
    terms.sort_by(|a, b| a.0.cmp(&b.0).then(b.1.total_cmp(&a.1)));
    terms.dedup_by(|a, b| a.0 == b.0);
    terms
}

/// Whether an ordinary noun follows at once. The thesaurus has no magnet, but a fridge magnet is hardly a fridge.
fn may_describe_next_word(name: &Name, title: &str, tokens: &[Token], languages: &[TextLanguage]) -> bool {
    let Some(next) = tokens.get(name.tokens.end) else { return false };
    let thing_comes_last = |it: &TextLanguage| is_in_script(it.language, next) && !it.language.query.thing_comes_first;
    let is_noun = is_common_word(&next.word) && !is_grammar_word(next) && !is_describing_word(&next.word);
    is_noun && languages.iter().any(thing_comes_last) && !follows_punctuation(title, tokens, name.tokens.end)
}

/// The services that a title offers without naming them, as "I will walk your dog" does.
fn activities(title: &[Token], names: &[Name], languages: &[TextLanguage]) -> impl Iterator<Item = Concept> + use<> {
    let is_within_a_name = |tokens: &[usize]| names.iter().any(|name| tokens.iter().all(|at| name.tokens.contains(at)));
    let matches = concepts_for_need(title, names, languages, |found| {
        found.is_whole && found.concept.is_service() && !is_within_a_name(&found.tokens)
    });
    let best = matches.into_iter().take(MOST_ACTIVITIES).filter(|found| found.score >= LEAST_ACTIVITY_SCORE);
    best.map(|found| found.concept)
}

/// Of senses in different domains, those whose names and needs share most words with the rest of the listing.
fn likeliest_senses<'t>(
    name: &Name,
    title: &[Token],
    context: impl Iterator<Item = &'t Token>,
    languages: &[TextLanguage],
) -> Vec<Concept> {
    let domain = |concept: &Concept| concept.and_broader().last();
    if name.concepts.iter().all(|concept| domain(concept) == domain(&name.concepts[0])) {
        return name.concepts.clone();
    }
    let is_other_word = |token: &&Token| title[name.tokens.clone()].iter().all(|own| own.word != token.word);
    let mut shared_words = vec![0; name.concepts.len()];
    for token in context.filter(is_other_word).filter(|token| !token.is_stop_word()) {
        for language in languages.iter().filter(|it| is_in_script(it.language, token)) {
            let concepts =
                Vec::from_iter(tables::need_words(language.rules.need_key(&token.word)).map(|it| it.concept));
            for (count, sense) in shared_words.iter_mut().zip(&name.concepts) {
                *count += usize::from(concepts.binary_search(sense).is_ok());
            }
        }
    }
    let most = shared_words.iter().copied().max().unwrap_or(0);
    name.concepts.iter().zip(shared_words).filter(|(_, count)| *count == most).map(|(concept, _)| *concept).collect()
}

/// The words by which a title names one of the concepts or a narrower one. For an activity it is the whole title.
pub fn name_in_title<'t>(title: &'t str, concepts: &[Concept]) -> Option<&'t str> {
    let tokens = tokenize(title).into_vec();
    let mut languages = languages_of(tokens.iter());
    languages.iter_mut().for_each(TextLanguage::assume_likely);
    let is_wanted = |sense: Concept| sense.and_broader().any(|concept| concepts.contains(&concept));
    let names = names_in(title, &tokens, &languages);
    match names.iter().find(|name| name.concepts.iter().copied().any(is_wanted)) {
        Some(name) => Some(&title[tokens[name.tokens.start].span.start..tokens[name.tokens.end - 1].span.end]),
        None => activities(&tokens, &names, &languages).any(is_wanted).then_some(title),
    }
}

/// The concepts that have this whole text as a name.
pub fn concepts_named(text: &str) -> Vec<Concept> {
    let tokens = tokenize(text).into_vec();
    let mut names = names_in(text, &tokens, &languages_of(tokens.iter()));
    names.pop().filter(|name| name.tokens.len() == tokens.len()).map(|name| name.concepts).unwrap_or_default()
}
