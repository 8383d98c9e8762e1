//! Checks the addresses that users and operators enter.

use std::str::FromStr;

use lettre::Address;
use lettre::message::Mailbox;
use url::Host;

/// The most that SMTP carries.
pub const ADDRESS_CHARS: usize = 254;

/// The address in ASCII with its domain in lower case, if it is one that every mail server takes.
pub fn normalize_address(text: &str) -> Option<String> {
    let (name, domain) = text.trim().rsplit_once('@')?;
    // An IP address would let a user aim the mail server at any machine.
    let Host::Domain(domain) = Host::parse(domain).ok()? else { return None };
    let is_plain_name = name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b".#$&'*+-/=^_~".contains(&byte));
    let address = Address::new(name, &domain).ok()?.to_string();
    (is_plain_name && domain.contains('.') && address.len() <= ADDRESS_CHARS).then_some(address)
}

/// Who mails come from: `mail@example.org`, or `Name <mail@example.org>`.
#[derive(Clone, Debug)]
pub struct Sender(pub(crate) Mailbox);

impl FromStr for Sender {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let mut mailbox: Mailbox =
            text.parse().map_err(|_| "must be like mail@example.org or Name <mail@example.org>")?;
        mailbox.name.get_or_insert_with(|| "Nearby".to_owned());
        Ok(Self(mailbox))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn addresses_are_trimmed_and_their_domains_spelt_in_ascii() {
        for (given, kept) in [
            (" Ann.O'Neil+shop@Example.ORG ", "Ann.O'Neil+shop@example.org"),
            ("ann@bücher.example", "ann@xn--bcher-kva.example"),
        ] {
            assert_eq!(normalize_address(given).as_deref(), Some(kept));
        }
    }

    #[test]
    fn anything_but_one_plain_address_is_refused() {
        let overlong = format!("{}@example.org", "a".repeat(65));
        for text in [
            "",
            "ann",
            "ann@",
            "@example.org",
            "ann@localhost",
            "ann@192.0.2.1",
            "ann@[192.0.2.1]",
            "a..b@example.org",
            "ann@example.org, bob@example.org",
            "Ann <ann@example.org>",
            "ann@example.org\r\nBcc: bob@example.org",
            "\"a b\"@example.org",
            "ann%other.example@example.org",
            "анна@example.org",
            &overlong,
        ] {
            assert_eq!(normalize_address(text), None, "{text:?}");
        }
    }
}
