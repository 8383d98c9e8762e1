//! `nearby reindex` and `nearby jobs`. They use the HTTP API, so they work against AWS too.

use std::time::Duration;

use anyhow::{Context, bail, ensure};
use jiff::SignedDuration;
use nearby_domain::Actor;
use nearby_domain::problem::ErrorBody;
use nearby_http::BASE_PATH;
use nearby_listings::{DeadJobs, Retried, SystemStatus};
use nearby_transfer::TokenSource;
use reqwest::blocking::{Client, Response};
use reqwest::{Method, StatusCode};
use url::Url;

use crate::data_folder::DataFolder;
use crate::tokens::SigningKey;

#[derive(Debug, clap::Args)]
pub struct ServerArgs {
    /// The server's root
    #[arg(long, env = "NEARBY_URL", default_value = "http://127.0.0.1:8080", global = true)]
    url: Url,
    /// An admin's token [default: for a server on this machine, one made from the data folder]
    #[arg(long, env = "NEARBY_TOKEN", hide_env_values = true, global = true)]
    token: Option<String>,
    /// A shell command that prints an admin's token. It is run again whenever the token has expired
    #[arg(long, env = "NEARBY_TOKEN_COMMAND", hide_env_values = true, value_name = "COMMAND", global = true)]
    token_command: Option<String>,
    #[command(flatten)]
    folder: DataFolder,
}

#[derive(Debug, clap::Args)]
pub struct ReindexArgs {
    #[command(flatten)]
    server: ServerArgs,
    /// Return once it has begun
    #[arg(long)]
    no_wait: bool,
}

#[derive(Debug, clap::Args)]
pub struct JobsArgs {
    #[command(flatten)]
    server: ServerArgs,
    #[command(subcommand)]
    action: Option<JobsAction>,
}

#[derive(Debug, clap::Subcommand)]
enum JobsAction {
    /// Show the dead jobs with their causes (the default)
    List,
    /// Run these dead jobs again, or all of them
    Retry { ids: Vec<String> },
    /// Give these dead jobs up
    Discard {
        #[arg(required = true)]
        ids: Vec<String>,
    },
}

struct Server<'a> {
    args: &'a ServerArgs,
    client: Client,
    /// `None` if tokens are made with the data folder's key.
    tokens: Option<TokenSource>,
}

impl<'a> Server<'a> {
    fn new(args: &'a ServerArgs) -> anyhow::Result<Self> {
        let is_given = args.token.is_some() || args.token_command.is_some();
        let tokens =
            is_given.then(|| TokenSource::new(args.token.as_deref(), args.token_command.as_deref())).transpose()?;
        Ok(Self { args, tokens, client: Client::builder().timeout(Duration::from_secs(30)).build()? })
    }

    fn token(&self) -> anyhow::Result<String> {
        if let Some(tokens) = &self.tokens {
            return Ok(tokens.current());
        }
        // A token made here is never sent to another machine.
        let is_local = matches!(self.args.url.host_str(), Some("127.0.0.1" | "localhost" | "[::1]"));
        ensure!(
            is_local && self.args.folder.signing_key().exists(),
            "give an admin's --token, or the server's --data-dir"
        );
        let operator = Actor { id: "operator".into(), name: None, is_admin: true };
        SigningKey::of(&self.args.folder)?.token(&operator, SignedDuration::from_mins(1))
    }

    fn call(&self, method: Method, path: &str) -> anyhow::Result<Response> {
        let root = self.args.url.as_str().trim_end_matches('/');
        let send = |token: &str| {
            let request = self.client.request(method.clone(), format!("{root}{BASE_PATH}{path}")).bearer_auth(token);
            request.send().with_context(|| format!("no server answers at {root}; start it, or give its --url"))
        };
        let token = self.token()?;
        let mut response = send(&token)?;
        if response.status() == StatusCode::UNAUTHORIZED
            && let Some(tokens) = &self.tokens
            && tokens.renew(&token)?
        {
            response = send(&tokens.current())?;
        }
        match response.status() {
            status if status.is_success() => Ok(response),
            status => bail!("{status}: {}", response.json::<ErrorBody>().map(|body| body.error).unwrap_or_default()),
        }
    }

    fn status(&self) -> anyhow::Result<SystemStatus> {
        Ok(self.call(Method::GET, "/admin/status")?.json()?)
    }
}

pub fn reindex(args: &ReindexArgs) -> anyhow::Result<()> {
    let server = Server::new(&args.server)?;
    let before = server.status()?;
    server.call(Method::POST, "/admin/reindex")?;
    println!("The index is being rebuilt; searches and writes go on meanwhile.");
    if args.no_wait {
        return Ok(());
    }
    let mut shown = 0;
    loop {
        let status = server.status()?;
        if !status.reindexing {
            println!("Done: searches use the new index.");
            return Ok(());
        }
        ensure!(status.dead_jobs <= before.dead_jobs, "a job has failed for good; `nearby jobs` shows why");
        if std::mem::replace(&mut shown, status.reindexed) != status.reindexed {
            println!("{shown} listings");
        }
        std::thread::sleep(Duration::from_millis(500));
    }
}

pub fn jobs(args: &JobsArgs) -> anyhow::Result<()> {
    let server = Server::new(&args.server)?;
    match args.action.as_ref().unwrap_or(&JobsAction::List) {
        JobsAction::List => {
            let status = server.status()?;
            println!("{} waiting, {} dead", status.waiting_jobs, status.dead_jobs);
            for job in server.call(Method::GET, "/admin/jobs")?.json::<DeadJobs>()?.results {
                let kind = job.kind.escape_debug();
                let cause = job.cause.escape_debug();
                println!("{}  {:.0}  {kind}  after {} attempts: {cause}", job.id, job.created_at, job.attempts);
            }
        }
        JobsAction::Retry { ids } if ids.is_empty() => {
            let dead = server.status()?.dead_jobs;
            let mut retried = 0;
            while retried < dead {
                match server.call(Method::POST, "/admin/jobs/retry")?.json::<Retried>()?.retried {
                    0 => break,
                    more => retried += more,
                }
            }
            println!("{retried} sent again");
        }
        JobsAction::Retry { ids } => {
            ids.iter().try_for_each(|id| server.call(Method::POST, &format!("/admin/jobs/{id}/retry")).map(drop))?
        }
        JobsAction::Discard { ids } => {
            ids.iter().try_for_each(|id| server.call(Method::DELETE, &format!("/admin/jobs/{id}")).map(drop))?
        }
    }
    Ok(())
}
