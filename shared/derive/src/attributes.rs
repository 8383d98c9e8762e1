//! Reads a struct's fields and their `#[input(...)]` attributes.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::ext::IdentExt;
use syn::punctuated::Punctuated;
use syn::{
    Attribute, Data, DeriveInput, Error, Expr, ExprLit, GenericArgument, Ident, Lit, PathArguments, Result, Token, Type,
};

pub struct Field {
    pub ident: Ident,
    /// The name in a request.
    pub name: String,
    pub description: String,
    /// The field's type, without its `Option`.
    pub value_type: Type,
    pub is_option: bool,
    /// `None` for a flattened field.
    pub rule: Option<Expr>,
    pub default: Option<TokenStream>,
    /// The default, if it is a literal or a constant, which a schema can state.
    stated_default: Option<Expr>,
    pub only: Option<Expr>,
    pub column: Option<Expr>,
}

impl Field {
    pub fn all_of(item: &DeriveInput) -> Result<Vec<Self>> {
        let Data::Struct(data) = &item.data else { return Err(Error::new_spanned(item, "an input must be a struct")) };
        data.fields.iter().map(Self::parse).collect()
    }

    fn parse(field: &syn::Field) -> Result<Self> {
        let ident = field.ident.clone().ok_or_else(|| Error::new_spanned(field, "an input's fields need names"))?;
        let mut options = options(&field.attrs)?.into_iter();
        let Some(rule) = options.next() else {
            return Err(Error::new_spanned(ident, "this field needs a rule, such as #[input(Text(100))]"));
        };
        let inner_type = option_content(&field.ty);
        let mut parsed = Self {
            name: ident.unraw().to_string(),
            ident,
            description: doc_comment(&field.attrs),
            value_type: inner_type.unwrap_or(&field.ty).clone(),
            is_option: inner_type.is_some(),
            rule: (key_and_value(&rule).0 != "flatten").then_some(rule),
            default: None,
            stated_default: None,
            only: None,
            column: None,
        };
        for option in options {
            let (key, value) = key_and_value(&option);
            match (key.as_str(), value) {
                ("default", None) => parsed.default = Some(quote!(Default::default())),
                ("default", Some(value)) => parsed.set_default(value),
                ("only", Some(value)) => parsed.only = Some(value.clone()),
                ("column", Some(value)) => parsed.column = Some(value.clone()),
                _ => return Err(Error::new_spanned(option, "expected `default`, `only = [...]` or `column = ...`")),
            }
        }
        Ok(parsed)
    }

    fn set_default(&mut self, value: &Expr) {
        let is_constant = |name: &Ident| !name.to_string().contains(char::is_lowercase);
        self.default = Some(match value {
            Expr::Lit(ExprLit { lit: Lit::Bool(_) | Lit::Int(_) | Lit::Float(_), .. }) => quote!(#value),
            _ => quote!(Into::into(#value)),
        });
        self.stated_default = match value {
            Expr::Lit(_) => Some(value.clone()),
            Expr::Path(path) if path.path.get_ident().is_some_and(is_constant) => Some(value.clone()),
            _ => None,
        };
    }

    /// Adds the default to `schema`, an expression that gives the rule's JSON Schema.
    pub fn schema_with_default(&self, schema: TokenStream) -> TokenStream {
        match &self.stated_default {
            Some(default) => quote!(input::with_default(#schema, #default)),
            None => schema,
        }
    }

    pub fn is_required(&self) -> bool {
        self.rule.is_some() && !self.is_option && self.default.is_none()
    }

    /// Applies the default to `read`, an expression that gives an `Option` of the value.
    pub fn with_default(&self, read: TokenStream) -> TokenStream {
        match &self.default {
            Some(default) if self.is_option => quote!(#read.or_else(|| Some(#default))),
            Some(default) => quote!(#read.unwrap_or_else(|| #default)),
            None => read,
        }
    }
}

/// Everything between the commas of the `#[input(...)]` attributes.
pub fn options(attributes: &[Attribute]) -> Result<Vec<Expr>> {
    let mut options = Vec::new();
    for attribute in attributes.iter().filter(|attribute| attribute.path().is_ident("input")) {
        options.extend(attribute.parse_args_with(Punctuated::<Expr, Token![,]>::parse_terminated)?);
    }
    Ok(options)
}

/// Splits `key = value`. An option without `=` is all key.
pub fn key_and_value(option: &Expr) -> (String, Option<&Expr>) {
    match option {
        Expr::Assign(assignment) => (assignment.left.to_token_stream().to_string(), Some(&assignment.right)),
        other => (other.to_token_stream().to_string(), None),
    }
}

pub fn doc_comment(attributes: &[Attribute]) -> String {
    let comments = attributes.iter().filter(|attribute| attribute.path().is_ident("doc"));
    let lines = comments.filter_map(|comment| match &comment.meta.require_name_value().ok()?.value {
        Expr::Lit(ExprLit { lit: Lit::Str(line), .. }) => Some(line.value().trim().to_owned()),
        _ => None,
    });
    lines.collect::<Vec<_>>().join("\n")
}

/// The `T` of `Option<T>`.
fn option_content(field_type: &Type) -> Option<&Type> {
    let Type::Path(path) = field_type else { return None };
    let option = path.path.segments.last().filter(|segment| segment.ident == "Option")?;
    let PathArguments::AngleBracketed(arguments) = &option.arguments else { return None };
    match arguments.args.first()? {
        GenericArgument::Type(content) => Some(content),
        _ => None,
    }
}
