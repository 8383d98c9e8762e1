//! The concepts under which a listing is indexed.

use super::names::{Name, Role, TextLanguage, is_in_script, languages_of, names_in};
use super::tables::{self, Concept};
use crate::tokens::{Token, tokenize};

/// What a concept's term counts for, as a share of one word of the title.
const BROADER: f32 = 0.6;
const MODIFIER: f32 = 0.15;
/// The language and the sense of a name are judged by so many of the listing's first words.
const CONTEXT_WORDS: usize = 40;

/// Each concept that the title names, with its share of a word.
pub(crate) fn concept_shares<'t>(
    title: &str,
    title_tokens: &'t [Token],
    description: &'t [Token],
) -> Vec<(Concept, f32)> {
    let context = title_tokens.iter().chain(description).take(CONTEXT_WORDS);
    let languages = languages_of(context.clone());
    let mut shares = Vec::new();
    for name in names_in(title, title_tokens, &languages) {
        for concept in likeliest_senses(&name, title_tokens, context.clone(), &languages) {
            match name.role {
                Role::Modifier => shares.push((concept, MODIFIER)),
                Role::Thing => {
                    shares.push((concept, 1.0));
                    shares.extend(concept.and_broader().skip(1).map(|broader| (broader, BROADER)));
                }
            }
        }
    }
    shares.sort_by(|a, b| a.0.cmp(&b.0).then(b.1.total_cmp(&a.1)));
    shares.dedup_by_key(|(concept, _)| *concept);
    shares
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

/// The words by which a title names one of the concepts, or a narrower one.
pub fn name_in_title<'t>(title: &'t str, concepts: &[Concept]) -> Option<&'t str> {
    let tokens = tokenize(title).into_vec();
    let mut languages = languages_of(tokens.iter());
    languages.iter_mut().for_each(TextLanguage::assume_likely);
    let is_wanted = |sense: &Concept| sense.and_broader().any(|concept| concepts.contains(&concept));
    let name = names_in(title, &tokens, &languages).into_iter().find(|name| name.concepts.iter().any(is_wanted))?;
    Some(&title[tokens[name.tokens.start].span.start..tokens[name.tokens.end - 1].span.end])
}

/// The concepts that have this whole text as a name.
pub fn concepts_named(text: &str) -> Vec<Concept> {
    let tokens = tokenize(text).into_vec();
    let mut names = names_in(text, &tokens, &languages_of(tokens.iter()));
    names.pop().filter(|name| name.tokens.len() == tokens.len()).map(|name| name.concepts).unwrap_or_default()
}
