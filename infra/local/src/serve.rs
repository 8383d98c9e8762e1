//! `nearby serve`.

use std::net::IpAddr;
use std::num::NonZeroU32;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, anyhow};
use axum::Extension;
use nearby_http::{DEFAULT_WRITES_PER_MINUTE, Issuer, IssuerSettings, guarded};
use nearby_index::{IndexReader, IndexWriter};
use nearby_listings::pages::SiteUrl;
use nearby_mail::PublicUrl;
use nearby_opensearch::{OpenSearchIndex, OpenSearchSettings};
use nearby_tantivy::TantivyIndex;
use tokio::net::TcpListener;
use tokio::runtime::Handle;
use tracing::level_filters::LevelFilter;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::layer::SubscriberExt;
use tracing_subscriber::util::SubscriberInitExt;
use url::Url;

use crate::cross_origin::CrossOriginArgs;
use crate::data_folder::DataFolder;
use crate::disk::Disk;
use crate::embedded::EmbeddedDynamoDb;
use crate::mail::MailArgs;
use crate::system::{Integrations, Parts, System};
use crate::threads::{self, Runtimes};
use crate::tokens::SigningKey;
use crate::web::WebArgs;
use crate::{demo, memory, upkeep};

/// For requests in flight, and again for queued jobs. What is left stays in the outbox.
const LONGEST_SHUTDOWN: Duration = Duration::from_secs(30);
const CACHE_CLEANED_EVERY: Duration = Duration::from_mins(5);
const RECORDS_CLEANED_EVERY: Duration = Duration::from_hours(24);
/// Names the index that has had this folder's writes.
const ENGINE_NOTE: &str = "engine";
const ID_NOTE: &str = "id";

#[derive(Debug, clap::Args)]
pub struct ServeArgs {
    #[command(flatten)]
    folder: DataFolder,
    /// 0 takes any free port
    #[arg(long, env = "NEARBY_PORT", default_value_t = 8080)]
    port: u16,
    /// The address or name to listen on
    #[arg(long, env = "NEARBY_HOST", default_value = "127.0.0.1")]
    host: String,
    /// Where users reach the site, for e-mails, canonical links and the sitemap [default: http://HOST:PORT]
    #[arg(long, env = "NEARBY_PUBLIC_URL", value_name = "URL")]
    public_url: Option<PublicUrl>,
    /// Load sample listings and, on a loopback address, let anyone sign in under any name
    #[arg(long)]
    demo: bool,
    /// Answer every read from the index or the table
    #[arg(long)]
    no_cache: bool,
    /// Search on this OpenSearch node instead of the embedded index
    #[arg(long, value_name = "URL")]
    opensearch: Option<Url>,
    /// The alias on that node [default: one of the data folder's own]
    #[arg(long, value_name = "NAME", requires = "opensearch")]
    index: Option<String>,
    /// The shards of the next index that is built on that node
    #[arg(long, env = "NEARBY_INDEX_SHARDS", default_value = "1")]
    index_shards: NonZeroU32,
    /// The most changed listings a second that are sent to that node
    #[arg(long, env = "NEARBY_INDEX_RATE", default_value = "20000")]
    index_rate: NonZeroU32,
    /// For each user but admins
    #[arg(long, env = "NEARBY_WRITES_PER_MINUTE", default_value_t = DEFAULT_WRITES_PER_MINUTE, value_parser = clap::value_parser!(u32).range(1..))]
    writes_per_minute: u32,
    #[command(flatten)]
    cross_origin: CrossOriginArgs,
    #[command(flatten)]
    oidc: OidcArgs,
    #[command(flatten)]
    web: WebArgs,
    #[command(flatten)]
    mail: MailArgs,
    /// `debug` adds a line for each request and job
    #[arg(long, env = "NEARBY_LOG", default_value = "info", value_name = "LEVEL")]
    log: LevelFilter,
}

#[derive(Debug, clap::Args)]
struct OidcArgs {
    /// Also accept the tokens of this OpenID Connect issuer
    #[arg(long, env = "NEARBY_OIDC_ISSUER", requires = "oidc_audience", value_name = "URL")]
    oidc_issuer: Option<String>,
    /// What its tokens must have as `aud` or `client_id`; separate several with commas
    #[arg(long, env = "NEARBY_OIDC_AUDIENCE", value_delimiter = ',')]
    oidc_audience: Vec<String>,
    /// Where its keys are, if it has no discovery document
    #[arg(long, env = "NEARBY_OIDC_JWKS_URL", value_name = "URL")]
    oidc_jwks_url: Option<Url>,
    /// The claim that lists a user's groups
    #[arg(long, env = "NEARBY_OIDC_GROUPS_CLAIM", default_value = IssuerSettings::DEFAULT_GROUPS_CLAIM)]
    oidc_groups_claim: String,
    /// The group whose members are admins
    #[arg(long, env = "NEARBY_ADMIN_GROUP", default_value = IssuerSettings::DEFAULT_ADMIN_GROUP)]
    admin_group: String,
}

impl OidcArgs {
    fn issuer(&self) -> Option<Issuer> {
        Some(Issuer::remote(IssuerSettings {
            url: self.oidc_issuer.clone()?,
            audiences: self.oidc_audience.clone(),
            jwks_url: self.oidc_jwks_url.clone().map(String::from),
            groups_claim: self.oidc_groups_claim.clone(),
            admin_group: self.admin_group.clone(),
        }))
    }
}

pub fn run(args: ServeArgs) -> anyhow::Result<()> {
    let request_level =
        if args.log >= LevelFilter::DEBUG { LevelFilter::INFO } else { args.log.min(LevelFilter::WARN) };
    let targets = Targets::new().with_default(args.log.min(LevelFilter::ERROR));
    let targets = targets.with_targets([("nearby", args.log), ("request", request_level), ("job", request_level)]);
    tracing_subscriber::registry()
        .with(tracing_subscriber::fmt::layer().with_writer(std::io::stderr))
        .with(targets)
        .init();
    let _lock = args.folder.lock()?;
    let Runtimes { front, background } = Runtimes::start()?;
    let outcome = background.block_on(async {
        #[cfg(unix)]
        survive_file_size_limit()?;
        let Some(url) = args.opensearch.clone() else {
            let index = TantivyIndex::open(&args.folder.index()).context("the index cannot be opened")?;
            let index = Arc::new(index);
            return serve(&args, front.handle(), index.clone(), Some(index), "embedded").await;
        };
        let index = args.index.clone().map_or_else(|| own_index_name(&args.folder), Ok)?;
        let engine = format!("{} {index}", url.origin().ascii_serialization());
        let index =
            OpenSearchIndex::new(OpenSearchSettings { url, index, shards: args.index_shards.get(), signing: None });
        let index = index.and_then(OpenSearchIndex::with_own_connections_for_searches);
        let index = index.map_err(|rule| anyhow!("--opensearch or --index is wrong: {rule}"))?;
        serve(&args, front.handle(), Arc::new(index), None, &engine).await
    });
    [front, background].into_iter().for_each(|runtime| runtime.shutdown_timeout(Duration::from_secs(1)));
    outcome.map_err(|error| {
        if Disk::of(&args.folder.path).refuses_writes() { error.context("the disk is full") } else { error }
    })
}

/// Two data folders on one node must not share an index.
fn own_index_name(folder: &DataFolder) -> anyhow::Result<String> {
    let id = folder.note(ID_NOTE).unwrap_or_else(|| format!("{:x}", nearby_domain::now().as_microsecond()));
    folder.write_note(ID_NOTE, &id)?;
    Ok(format!("nearby-{id}"))
}

async fn serve(
    args: &ServeArgs,
    front: &Handle,
    index: Arc<impl IndexReader + IndexWriter + 'static>,
    embedded_index: Option<Arc<TantivyIndex>>,
    engine: &str,
) -> anyhow::Result<()> {
    let listener = TcpListener::bind((args.host.as_str(), args.port)).await;
    let listener = listener
        .with_context(|| format!("cannot listen on {}:{}; choose another with --port", args.host, args.port))?;
    let folder = &args.folder;
    let address = listener.local_addr()?;
    let mailer = args.mail.mailer(args.public_url.clone().unwrap_or_else(|| address.into()))?;
    let records = EmbeddedDynamoDb::open(&folder.records())?;
    let cache = EmbeddedDynamoDb::open_scratch(&folder.fresh_cache()?)?;
    let key = SigningKey::of(folder)?;
    let is_index_trusted = index_matches_records(folder, &records, engine)?;
    if is_index_trusted {
        records.keep_stamp_in(&folder.index_stamp()).context("the index's stamp cannot be written")?;
    }
    let parts = Parts {
        records: records.client(),
        cache: cache.client(),
        index,
        index_rate: args.opensearch.as_ref().map(|_| args.index_rate.get()),
        issuers: [key.issuer()].into_iter().chain(args.oidc.issuer()).collect(),
        caches_answers: !args.no_cache,
        writes_per_minute: args.writes_per_minute,
        around_queue: Box::new(std::convert::identity),
    };
    let integrations = Integrations::default().with_photos(Arc::new(folder.photos())).with_mailer(mailer);
    let system = System::start_with(parts, integrations).await?;
    let system = Arc::new(system);
    let disk = records.disk();
    tokio::spawn(upkeep::keep_watching_disk(disk.clone(), system.outbox.clone()));
    system.prepare_index(!is_index_trusted).await?;
    records.keep_stamp_in(&folder.index_stamp()).context("the index's stamp cannot be written")?;
    folder.write_note(ENGINE_NOTE, engine)?;
    if let Err(error) = nearby_market_core::moderation::suspensions::migrate_once(&system.outbox).await {
        tracing::warn!(%error, "the migration of suspended listings is left to the sweeper");
    }
    tokio::spawn(memory::keep_forgetting_words());
    for (table, cleaned_every) in [(cache, CACHE_CLEANED_EVERY), (records, RECORDS_CLEANED_EVERY)] {
        tokio::spawn(upkeep::keep_emptying_log(table.clone()));
        tokio::spawn(upkeep::keep_compacting(table.clone()));
        tokio::spawn(upkeep::keep_deleting_lapsed(table, cleaned_every));
    }
    if let Some(index) = embedded_index {
        tokio::spawn(upkeep::keep_repairing_index(index, system.clone()));
    }

    let issuer = args.oidc.oidc_issuer.as_deref();
    let web = args.web.routes(system.pages.clone(), issuer, args.demo.then_some(&key), address.ip())?;
    let mut routes = system.routes.clone().layer(Extension(disk.status)).merge(web);
    if let Some(url) = &args.public_url {
        routes = routes.layer(Extension(SiteUrl(url.to_string())));
    }
    let routes = args.cross_origin.around(guarded(routes));
    if args.demo {
        demo::load(&routes, &key, folder).await?;
    }
    let stop = tokio_util::sync::CancellationToken::new();
    stop_on_signal(stop.clone())?;
    println!("Nearby is serving at http://{address}");
    if args.demo {
        println!("Try: curl 'http://{address}{}'", demo::search_to_try());
    }
    if !IpAddr::is_loopback(&address.ip()) {
        tracing::warn!("other machines can reach this server, and it speaks plain HTTP: put a TLS proxy in front");
    }
    tokio::select! {
        served = threads::serve(front, listener, routes, stop.clone()) => served?,
        () = async { stop.cancelled().await; tokio::time::sleep(LONGEST_SHUTDOWN).await } => {}
    }
    if tokio::time::timeout(LONGEST_SHUTDOWN, system.drain()).await.is_err() {
        tracing::warn!("some jobs are left for the next start");
    }
    Ok(())
}

/// Returns whether the index has followed exactly these records. An older or a foreign copy of either has not.
fn index_matches_records(folder: &DataFolder, records: &EmbeddedDynamoDb, engine: &str) -> anyhow::Result<bool> {
    let has_same_engine = folder.note(ENGINE_NOTE).as_deref() == Some(engine);
    if has_same_engine && records.matches_stamp_in(&folder.index_stamp())? {
        return Ok(true);
    }
    // Without it, a start that ends during the rebuild is followed by another rebuild.
    if folder.index_stamp().exists() {
        std::fs::remove_file(folder.index_stamp())?;
        if has_same_engine {
            tracing::warn!("the index was made from another state of records.sqlite, and will be rebuilt");
        }
    }
    Ok(false)
}

/// A write past `ulimit -f` then fails like one on a full disk, and does not end the process.
#[cfg(unix)]
fn survive_file_size_limit() -> std::io::Result<()> {
    // Tokio's handler stays for the life of the process.
    tokio::signal::unix::signal(tokio::signal::unix::SignalKind::from_raw(libc::SIGXFSZ)).map(drop)
}

/// A second signal ends the process at once, which loses nothing.
fn stop_on_signal(stop: tokio_util::sync::CancellationToken) -> std::io::Result<()> {
    #[cfg(unix)]
    let signals = {
        use tokio::signal::unix::{SignalKind, signal};
        [signal(SignalKind::interrupt())?, signal(SignalKind::terminate())?]
    };
    #[cfg(windows)]
    let signals = [tokio::signal::windows::ctrl_c()?];
    for mut signal in signals {
        let stop = stop.clone();
        tokio::spawn(async move {
            while signal.recv().await.is_some() {
                if stop.is_cancelled() {
                    std::process::exit(1);
                }
                stop.cancel();
            }
        });
    }
    Ok(())
}
