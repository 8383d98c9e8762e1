//! `#[derive(Choice)]`.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{Data, DeriveInput, Error, Ident, Result};

pub fn expand(item: &DeriveInput) -> Result<TokenStream> {
    let Data::Enum(data) = &item.data else { return Err(Error::new_spanned(item, "a choice must be an enum")) };
    let name = &item.ident;
    let variants: Vec<&Ident> = data.variants.iter().map(|variant| &variant.ident).collect();
    let names: Vec<String> = variants.iter().map(|variant| snake_case(&variant.to_string())).collect();
    let count = variants.len();
    Ok(quote! {
        #[allow(dead_code)]
        impl #name {
            pub const ALL: [Self; #count] = [#(Self::#variants),*];
            pub const NAMES: [(&'static str, Self); #count] = [#((#names, Self::#variants)),*];

            pub fn name(self) -> &'static str {
                match self { #(Self::#variants => #names),* }
            }

            /// Letter case is ignored.
            pub fn named(name: &str) -> Option<Self> {
                Self::ALL.into_iter().find(|choice| choice.name().eq_ignore_ascii_case(name))
            }
        }
    })
}

fn snake_case(camel_case: &str) -> String {
    let mut name = String::new();
    for letter in camel_case.chars() {
        if letter.is_uppercase() && !name.is_empty() {
            name.push('_');
        }
        name.push(letter.to_ascii_lowercase());
    }
    name
}
