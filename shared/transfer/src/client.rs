//! The HTTP API as the commands see it: JSON in and out, with retries for a busy server or an expired token.

use std::thread::sleep;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow, bail, ensure};
use reqwest::blocking::{RequestBuilder, Response};
use reqwest::header::{CONTENT_TYPE, RETRY_AFTER};
use reqwest::{StatusCode, Url};
use serde::de::DeserializeOwned;

use crate::token::TokenSource;

const API_PATH: &str = "/api/v1/discovery";
const REQUEST_TIMEOUT: Duration = Duration::from_secs(120);
const RETRY_TIME_LIMIT: Duration = Duration::from_mins(5);
const FIRST_PAUSE: Duration = Duration::from_millis(250);
const LONGEST_PAUSE: Duration = Duration::from_secs(15);
/// A server that stays unreachable for a few seconds is down or elsewhere, not busy.
const CONNECTION_RETRIES: u32 = 4;

/// Which server to talk to, and as whom.
#[derive(Debug, Clone, clap::Args)]
pub struct ServerArgs {
    /// The server's root
    #[arg(long, env = "NEARBY_URL", default_value = "http://127.0.0.1:8080")]
    pub url: String,
    /// A bearer token, from `nearby token` or your identity provider
    #[arg(long, env = "NEARBY_TOKEN", hide_env_values = true)]
    pub token: Option<String>,
    /// A shell command that prints a token. It is run again whenever the token has expired
    #[arg(long, env = "NEARBY_TOKEN_COMMAND", hide_env_values = true, value_name = "COMMAND")]
    pub token_command: Option<String>,
}

pub struct Client {
    http: reqwest::blocking::Client,
    api: String,
    tokens: TokenSource,
}

impl Client {
    pub fn new(server: &ServerArgs) -> Result<Self> {
        let root = Url::parse(&server.url).ok().filter(|url| matches!(url.scheme(), "http" | "https"));
        let root = root.with_context(|| format!("--url must start with http:// or https://, got {:?}", server.url))?;
        let tokens = TokenSource::new(server.token.as_deref(), server.token_command.as_deref())?;

        // A redirect would turn a POST into a GET, so it is reported instead.
        let mut http =
            reqwest::blocking::Client::builder().timeout(REQUEST_TIMEOUT).redirect(reqwest::redirect::Policy::none());
        if matches!(root.host_str(), Some("localhost" | "127.0.0.1" | "[::1]")) {
            http = http.no_proxy();
        }
        let root = root.as_str().trim_end_matches('/').trim_end_matches(API_PATH);
        Ok(Self { http: http.build()?, api: format!("{root}{API_PATH}"), tokens })
    }

    pub fn get<T: DeserializeOwned>(&self, path: &str, query: &[(&str, &str)]) -> Result<T> {
        let url = self.url(path, query)?;
        self.send(|| self.http.get(url.clone()))
    }

    /// Only for requests that are safe to repeat, since one whose answer was lost is sent again.
    pub fn post<T: DeserializeOwned>(&self, path: &str, json: &str) -> Result<T> {
        self.post_with_query(path, &[], json)
    }

    pub fn post_with_query<T: DeserializeOwned>(&self, path: &str, query: &[(&str, &str)], json: &str) -> Result<T> {
        let url = self.url(path, query)?;
        self.send(|| self.http.post(url.clone()).header(CONTENT_TYPE, "application/json").body(json.to_owned()))
    }

    fn url(&self, path: &str, query: &[(&str, &str)]) -> Result<Url> {
        let url = format!("{}{path}", self.api);
        Ok(if query.is_empty() { Url::parse(&url)? } else { Url::parse_with_params(&url, query)? })
    }

    fn send<T: DeserializeOwned>(&self, request: impl Fn() -> RequestBuilder) -> Result<T> {
        let mut backoff = Backoff::new();
        let mut failed_connections = 0;
        let mut may_renew = true;
        loop {
            let token = self.tokens.current();
            let error = match request().bearer_auth(&token).send() {
                Ok(response) if response.status() == StatusCode::UNAUTHORIZED && may_renew => {
                    may_renew = false;
                    ensure!(self.tokens.renew(&token)?, refusal(response));
                    continue;
                }
                Ok(response) if is_passing(response.status().as_u16()) => {
                    let asked = retry_after(&response);
                    backoff.pause(asked).map_err(|error| error.context(refusal(response)))?;
                    continue;
                }
                Ok(response) if !response.status().is_success() => bail!(refusal(response)),
                Ok(response) => match response.bytes() {
                    Ok(body) => {
                        return serde_json::from_slice(if body.is_empty() { b"null" } else { &body })
                            .with_context(|| format!("{} does not answer like a Nearby server", self.api));
                    }
                    Err(error) => error,
                },
                Err(error) => error,
            };
            failed_connections += 1;
            if failed_connections > CONNECTION_RETRIES {
                let cause = anyhow!(error).root_cause().to_string();
                bail!("cannot reach {}: {cause}. Is the server running, and is --url right?", self.api);
            }
            backoff.pause(None)?;
        }
    }
}

/// Whether a status means "try again later". 502 and 504 are how a gateway says 503.
pub fn is_passing(status: u16) -> bool {
    matches!(status, 429 | 502 | 503 | 504)
}

fn retry_after(response: &Response) -> Option<Duration> {
    let seconds: u32 = response.headers().get(RETRY_AFTER)?.to_str().ok()?.trim().parse().ok()?;
    Some(Duration::from_secs(seconds.into()))
}

fn refusal(response: Response) -> String {
    let status = response.status();
    let path = response.url().path().to_owned();
    let body: serde_json::Value = response.json().unwrap_or_default();
    let reason = body["error"].as_str().map(|sentence| format!(": {sentence}")).unwrap_or_default();
    let advice = match status {
        StatusCode::UNAUTHORIZED => " (check --token; --token-command renews one that expires)",
        StatusCode::NOT_FOUND | StatusCode::METHOD_NOT_ALLOWED => " (--url should be the server's root)",
        _ if status.is_redirection() => " (pass the final address as --url)",
        _ => "",
    };
    format!("the server answered {status} for {path}{reason}{advice}")
}

/// Pauses that double, up to a limit on the total time.
pub struct Backoff {
    started: Instant,
    next: Duration,
}

impl Backoff {
    pub fn new() -> Self {
        Self { started: Instant::now(), next: FIRST_PAUSE }
    }

    pub fn pause(&mut self, asked: Option<Duration>) -> Result<()> {
        let pause = asked.unwrap_or(self.next).max(FIRST_PAUSE);
        ensure!(
            self.started.elapsed() + pause <= RETRY_TIME_LIMIT,
            "the server stays busy for over {} minutes; run the command again later",
            RETRY_TIME_LIMIT.as_secs() / 60
        );
        if pause >= Duration::from_secs(4) {
            eprintln!("The server is busy; trying again in {} s.", pause.as_secs());
        }
        sleep(pause);
        self.next = (self.next * 2).min(LONGEST_PAUSE);
        Ok(())
    }
}

#[cfg(all(test, unix))]
mod tests {
    use std::io::{BufRead, BufReader, Write};
    use std::net::TcpListener;
    use std::thread::{self, JoinHandle};

    use super::*;

    /// Answers with these statuses in turn, and returns the token of each request.
    fn serve(statuses: Vec<u16>) -> (String, JoinHandle<Vec<String>>) {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("http://{}", listener.local_addr().unwrap());
        let answer = move |status: u16| {
            let mut stream = BufReader::new(listener.accept().unwrap().0);
            let headers: Vec<String> =
                (&mut stream).lines().map(Result::unwrap).take_while(|line| !line.is_empty()).collect();
            write!(stream.get_mut(), "HTTP/1.1 {status} -\r\nconnection: close\r\n\r\n{{}}").unwrap();
            headers.iter().find_map(|line| line.strip_prefix("authorization: Bearer ")).unwrap().to_owned()
        };
        (url, thread::spawn(move || statuses.into_iter().map(answer).collect()))
    }

    /// A client whose token command prints x, then xx, and so on.
    fn renewing_client(url: String, folder: &tempfile::TempDir) -> Client {
        let file = folder.path().join("token");
        let command = format!("printf x >> '{0}'; cat '{0}'", file.display());
        Client::new(&ServerArgs { url, token: None, token_command: Some(command) }).unwrap()
    }

    #[test]
    fn a_token_is_kept_until_it_is_refused_and_then_renewed() {
        let folder = tempfile::tempdir().unwrap();
        let (url, server) = serve(vec![200, 401, 200, 200, 401, 200]);
        let client = renewing_client(url, &folder);
        for _ in 0..4 {
            client.get::<serde_json::Value>("/listings", &[]).unwrap();
        }
        assert_eq!(server.join().unwrap(), ["x", "x", "xx", "xx", "xx", "xxx"]);
    }

    #[test]
    fn a_fresh_token_that_is_refused_stops_the_command() {
        let folder = tempfile::tempdir().unwrap();
        let (url, server) = serve(vec![401, 401]);
        let error = renewing_client(url, &folder).get::<serde_json::Value>("/listings", &[]).unwrap_err();
        assert!(error.to_string().contains("401 Unauthorized"), "{error}");
        assert_eq!(server.join().unwrap(), ["x", "xx"]);
    }
}
