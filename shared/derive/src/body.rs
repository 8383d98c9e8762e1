//! `#[derive(Input)]`.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::{DeriveInput, Error, Ident, Result};

use crate::attributes::{Field, doc_comment, key_and_value, options};

pub fn expand(item: &DeriveInput) -> Result<TokenStream> {
    let name = &item.ident;
    let description = doc_comment(&item.attrs);
    let mut ignored = quote!([]);
    let mut own_check = quote!(Ok(()));
    let mut to_schema = quote! {
        impl ::utoipa::PartialSchema for #name {
            fn schema() -> ::utoipa::openapi::RefOr<::utoipa::openapi::Schema> {
                input::to_openapi(<Self as input::Input>::json_schema(None))
            }
        }
        impl ::utoipa::ToSchema for #name {}
    };
    for option in options(&item.attrs)? {
        let (key, value) = key_and_value(&option);
        match (key.as_str(), value) {
            ("ignore", Some(names)) => ignored = quote!(#names),
            ("check", Some(function)) => own_check = quote!(#function(self, fields)),
            ("also_output", None) => to_schema = quote!(),
            _ => return Err(Error::new_spanned(option, "expected `check = ...`, `ignore = ...` or `also_output`")),
        }
    }
    let fields = Field::all_of(item)?;
    let reads = fields.iter().map(read);
    let requirements = fields.iter().map(require);
    let idents = fields.iter().map(|field| &field.ident);
    let variables = fields.iter().map(variable);
    let flattened = fields.iter().filter(|field| field.rule.is_none()).map(|field| &field.ident);
    let declarations = fields.iter().map(declare);
    Ok(quote! {
        const _: () = {
            use ::nearby_domain::fields::Fields;
            use ::nearby_domain::{ListingType, Problem, input};

            #[automatically_derived]
            impl input::Input for #name {
                const DESCRIPTION: &'static str = #description;
                const IGNORED: &'static [&'static str] = &#ignored;

                fn take(
                    fields: &mut Fields,
                    listing_type: Option<ListingType>,
                ) -> ::std::result::Result<::std::result::Result<Self, input::Missing>, Problem> {
                    #(#reads)*
                    #(#requirements)*
                    Ok(Ok(Self { #(#idents: #variables),* }))
                }

                fn run_checks(&self, fields: &Fields) -> ::std::result::Result<(), Problem> {
                    #(input::Input::run_checks(&self.#flattened, fields)?;)*
                    #own_check
                }

                fn declared_fields() -> Vec<input::DeclaredField> {
                    let mut declared = Vec::new();
                    #(#declarations)*
                    declared
                }
            }

            #to_schema
        };
    })
}

fn variable(field: &Field) -> Ident {
    format_ident!("value_of_{}", field.name)
}

fn read(field: &Field) -> TokenStream {
    let Field { name, value_type, .. } = field;
    let variable = variable(field);
    let Some(rule) = &field.rule else {
        return quote!(let #variable = <#value_type as input::Input>::take(fields, listing_type)?;);
    };
    let value = field.with_default(quote!(input::Rule::<#value_type>::read(&#rule, fields, #name)?));
    let Some(only) = &field.only else { return quote!(let #variable = #value;) };
    // Other types of listing get the empty value, which also stands in for a required one.
    let empty = if field.is_required() { quote!(Some(Default::default())) } else { quote!(Default::default()) };
    quote!(let #variable = if listing_type.is_none_or(|given| #only.contains(&given)) { #value } else { #empty };)
}

/// Returns early if the field is missing.
fn require(field: &Field) -> TokenStream {
    let name = &field.name;
    let variable = variable(field);
    if field.rule.is_none() {
        quote!(let #variable = match #variable { Ok(value) => value, Err(missing) => return Ok(Err(missing)) };)
    } else if field.is_required() {
        quote!(let Some(#variable) = #variable else { return Ok(Err(input::Missing(#name))) };)
    } else {
        quote!()
    }
}

fn declare(field: &Field) -> TokenStream {
    let Field { name, description, value_type, .. } = field;
    let Some(rule) = &field.rule else {
        return quote!(declared.extend(<#value_type as input::Input>::declared_fields()););
    };
    let schema = field.schema_with_default(quote!(input::Rule::<#value_type>::schema(&#rule)));
    let is_required = field.is_required();
    let listing_types = field.only.as_ref().map_or(quote!(ListingType::ALL), |only| quote!(#only));
    let column = match &field.column {
        Some(kind) => quote!(input::ColumnKind::#kind),
        None => quote!(input::Rule::<#value_type>::column(&#rule)),
    };
    quote! {
        declared.push(input::DeclaredField {
            name: #name,
            description: #description,
            is_required: #is_required,
            listing_types: &#listing_types,
            schema: #schema,
            column: #column,
        });
    }
}
