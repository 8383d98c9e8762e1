//! `#[derive(QueryInput)]`.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{DeriveInput, Error, Result};

use crate::attributes::Field;

pub fn expand(item: &DeriveInput) -> Result<TokenStream> {
    let name = &item.ident;
    let fields = Field::all_of(item)?;
    for field in &fields {
        if field.is_required() {
            return Err(Error::new_spanned(&field.ident, "a query parameter needs an `Option` or a `default`"));
        }
        if let Some(option) = field.only.as_ref().or(field.column.as_ref()) {
            return Err(Error::new_spanned(option, "`only` and `column` are for a listing's fields"));
        }
    }
    let idents = fields.iter().map(|field| &field.ident);
    let reads = fields.iter().map(read);
    let declarations = fields.iter().map(declare);
    Ok(quote! {
        const _: () = {
            use ::nearby_domain::params::Params;
            use ::nearby_domain::{Problem, input};
            use ::utoipa::openapi::path::{Parameter, ParameterIn};

            #[automatically_derived]
            impl input::QueryInput for #name {
                fn take(params: &mut Params) -> ::std::result::Result<Self, Problem> {
                    Ok(Self { #(#idents: #reads),* })
                }

                fn parameters() -> Vec<Parameter> {
                    let mut declared = Vec::new();
                    #(#declarations)*
                    declared
                }
            }

            impl ::utoipa::IntoParams for #name {
                fn into_params(_: impl Fn() -> Option<ParameterIn>) -> Vec<Parameter> {
                    <Self as input::QueryInput>::parameters()
                }
            }
        };
    })
}

fn read(field: &Field) -> TokenStream {
    let Field { name, value_type, .. } = field;
    match &field.rule {
        Some(rule) => field.with_default(quote!(input::QueryRule::<#value_type>::read(&#rule, params, #name)?)),
        None => quote!(<#value_type as input::QueryInput>::take(params)?),
    }
}

fn declare(field: &Field) -> TokenStream {
    let Field { name, description, value_type, .. } = field;
    let Some(rule) = &field.rule else {
        return quote!(declared.extend(<#value_type as input::QueryInput>::parameters()););
    };
    let schema = field.schema_with_default(quote!(input::QueryRule::<#value_type>::schema(&#rule)));
    quote!(declared.push(input::parameter(#name, #description, #schema));)
}
