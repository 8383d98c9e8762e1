//! The derive macros of `nearby_domain::input`, which documents and tests them.

mod attributes;
mod body;
mod choice;
mod query;

use proc_macro::TokenStream;
use syn::{DeriveInput, Error, parse_macro_input};

/// Implements `Input` and `ToSchema` for a struct that describes a JSON body.
#[proc_macro_derive(Input, attributes(input))]
pub fn derive_input(item: TokenStream) -> TokenStream {
    body::expand(&parse_macro_input!(item as DeriveInput)).unwrap_or_else(Error::into_compile_error).into()
}

/// Implements `QueryInput` and `IntoParams` for a struct that describes query parameters.
#[proc_macro_derive(QueryInput, attributes(input))]
pub fn derive_query_input(item: TokenStream) -> TokenStream {
    query::expand(&parse_macro_input!(item as DeriveInput)).unwrap_or_else(Error::into_compile_error).into()
}

/// Gives an enum `ALL`, `NAMES`, `name()` and `named()`. The names are those of its variants in snake_case.
#[proc_macro_derive(Choice)]
pub fn derive_choice(item: TokenStream) -> TokenStream {
    choice::expand(&parse_macro_input!(item as DeriveInput)).unwrap_or_else(Error::into_compile_error).into()
}
