//! Algolia's parameters that Nearby does not act on. One that would change the results is refused by name.

use nearby_domain::{Code, Problem};

/// They concern analytics, features that an index must first be set up for, or how ties are ranked.
const IGNORED: &[&str] = &[
    "allowTyposOnNumericTokens",
    "alternativesAsExact",
    "analytics",
    "analyticsTags",
    "apiKey",
    "attributeCriteriaComputedBy",
    "attributeCriteriaComputedByMinProximity",
    "clickAnalytics",
    "disableExactOnAttributes",
    "distinct",
    "enableABTest",
    "enablePersonalization",
    "enableReRanking",
    "enableRules",
    "exactOnSingleWordQuery",
    "facetName",
    "facetingAfterDistinct",
    "minProximity",
    "minimumAroundRadius",
    "percentileComputation",
    "personalizationImpact",
    "queryLanguages",
    "reRankingApplyFilter",
    "relevancyStrictness",
    "renderingContent",
    "replaceSynonymsInHighlight",
    "responseFields",
    "ruleContexts",
    "sumOrFiltersScores",
    "userToken",
];

/// Each is accepted with the one value that says what Nearby does anyway.
const FIXED: &[(&str, &str)] = &[
    ("advancedSyntax", "true"),
    ("aroundLatLngViaIP", "false"),
    ("aroundPrecision", "10"),
    ("decompoundQuery", "true"),
    ("ignorePlurals", "true"),
    ("minWordSizefor1Typo", "4"),
    ("minWordSizefor2Typos", "8"),
    ("mode", "keywordSearch"),
    ("removeStopWords", "true"),
    ("restrictHighlightAndSnippetArrays", "false"),
    ("strategy", "none"),
    ("synonyms", "true"),
    ("typoTolerance", "true"),
];

const REFUSED: &[&str] = &[
    "advancedSyntaxFeatures",
    "disableTypoToleranceOnAttributes",
    "insidePolygon",
    "naturalLanguages",
    "optionalFilters",
    "optionalWords",
    "ranking",
    "restrictSearchableAttributes",
    "semanticSearch",
    "similarQuery",
];

/// `value` is as a `params` string holds it. `supported` names the parameters that a misspelt one may stand for.
pub(crate) fn check(name: &str, value: &str, supported: &[&str]) -> Result<(), Problem> {
    let is_empty = ["", "[]"].contains(&value);
    match FIXED.iter().find(|fixed| fixed.0 == name) {
        Some((_, only)) if is_empty || value == *only => Ok(()),
        Some((_, only)) => Err(Problem::invalid(name, format!("is supported only with the value {only}"))),
        None if IGNORED.contains(&name) => Ok(()),
        None if !REFUSED.contains(&name) => Err(Problem::unknown(Code::UnknownParameter, name, supported)),
        None if is_empty => Ok(()),
        None => Err(Problem::invalid(name, "is not supported, and ignoring it would change the results")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_manual_names_every_one() {
        let manual = include_str!("../../../docs/instantsearch.md");
        let plain = IGNORED.iter().chain(REFUSED).map(|name| format!("`{name}`"));
        for mention in plain.chain(FIXED.iter().map(|(name, value)| format!("`{name}={value}`"))) {
            assert!(manual.contains(&mention), "{mention}");
        }
    }
}
