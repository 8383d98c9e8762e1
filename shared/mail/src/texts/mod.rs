//! The words of mails and of the pages behind their links. A language is one module, and one variant of [`Language`].

mod definition;
mod english;
mod german;
mod russian;

pub(crate) use definition::Texts;
use nearby_market_core::mail::Language;

pub(crate) fn of(language: Language) -> &'static Texts {
    match language {
        Language::De => &german::TEXTS,
        Language::En => &english::TEXTS,
        Language::Ru => &russian::TEXTS,
    }
}
