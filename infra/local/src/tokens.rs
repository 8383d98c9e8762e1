//! The data folder's own issuer of tokens.

use std::fs;
use std::io::{ErrorKind, Write};

use anyhow::{Context, anyhow, ensure};
use aws_lc_rs::signature::{Ed25519KeyPair, KeyPair};
use jiff::SignedDuration;
use jsonwebtoken::{Algorithm, DecodingKey, EncodingKey, Header};
use nearby_domain::Actor;
use nearby_http::{Issuer, IssuerSettings};
use serde_json::{Value, json};

use crate::data_folder::DataFolder;

pub const ISSUER: &str = "urn:nearby:local";
pub const AUDIENCE: &str = "nearby";

#[derive(Debug, clap::Args)]
pub struct TokenArgs {
    #[command(flatten)]
    folder: DataFolder,
    /// The id that owns what this token writes
    #[arg(long)]
    user: String,
    /// The name shown on the user's listings
    #[arg(long)]
    name: Option<String>,
    /// Make the user an admin
    #[arg(long)]
    admin: bool,
    /// How long the token works
    #[arg(long, default_value_t = 24, value_parser = clap::value_parser!(u32).range(1..=87_600))]
    hours: u32,
}

pub fn run(args: &TokenArgs) -> anyhow::Result<()> {
    ensure!((1..=255).contains(&args.user.len()), "--user must have 1 to 255 bytes");
    let actor = Actor { id: args.user.as_str().into(), name: args.name.clone(), is_admin: args.admin };
    println!("{}", SigningKey::of(&args.folder)?.token(&actor, SignedDuration::from_hours(args.hours.into()))?);
    Ok(())
}

#[derive(Clone)]
pub struct SigningKey {
    private: EncodingKey,
    public: DecodingKey,
}

impl SigningKey {
    /// Makes the key if the folder has none.
    pub fn of(folder: &DataFolder) -> anyhow::Result<Self> {
        let path = folder.signing_key();
        if !path.exists() {
            folder.create()?;
            let key = Ed25519KeyPair::generate()
                .and_then(|pair| pair.to_pkcs8v1())
                .map_err(|_| anyhow!("no key could be made"))?;
            // Readable by its owner alone, and put in place whole unless another process was first.
            let mut draft = tempfile::NamedTempFile::new_in(&folder.path)?;
            draft.write_all(key.as_ref())?;
            draft.as_file().sync_all()?;
            if let Some(failure) =
                draft.persist_noclobber(&path).err().filter(|failure| failure.error.kind() != ErrorKind::AlreadyExists)
            {
                return Err(failure.error.into());
            }
        }
        let der = fs::read(&path).with_context(|| format!("{} cannot be read", path.display()))?;
        let pair = Ed25519KeyPair::from_pkcs8(&der)
            .map_err(|_| anyhow!("{} is damaged; delete it to get a new key", path.display()))?;
        Ok(Self {
            private: EncodingKey::from_ed_der(&der),
            public: DecodingKey::from_ed_der(pair.public_key().as_ref()),
        })
    }

    pub fn token(&self, actor: &Actor, lifetime: SignedDuration) -> anyhow::Result<String> {
        let now = nearby_domain::now();
        self.sign(&json!({
            "iss": ISSUER,
            "aud": AUDIENCE,
            "sub": actor.id,
            "name": actor.name,
            "groups": Vec::from_iter(actor.is_admin.then_some(IssuerSettings::DEFAULT_ADMIN_GROUP)),
            "iat": now.as_second(),
            "exp": (now + lifetime).as_second(),
        }))
    }

    pub fn sign(&self, claims: &Value) -> anyhow::Result<String> {
        Ok(jsonwebtoken::encode(&Header::new(Algorithm::EdDSA), claims, &self.private)?)
    }

    pub fn issuer(&self) -> Issuer {
        let settings = IssuerSettings {
            url: ISSUER.to_owned(),
            audiences: vec![AUDIENCE.to_owned()],
            jwks_url: None,
            groups_claim: "groups".to_owned(),
            admin_group: IssuerSettings::DEFAULT_ADMIN_GROUP.to_owned(),
        };
        Issuer::with_key(settings, self.public.clone())
    }
}
