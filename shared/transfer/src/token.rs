//! The bearer token of a command: a fixed one, or the output of a shell command that can be run again for a fresh one.

use std::io::Read;
use std::process::{Command, Stdio};
use std::sync::{Mutex, PoisonError};

use anyhow::{Context, Result, bail, ensure};

/// API Gateway's limit on all the headers of a request.
const MAX_OUTPUT_BYTES: u64 = 10_240;

pub struct TokenSource {
    command: Option<String>,
    current: Mutex<String>,
}

impl TokenSource {
    /// Takes the values of `--token` and `--token-command`, of which exactly one must be given.
    pub fn new(token: Option<&str>, command: Option<&str>) -> Result<Self> {
        let token = token.map(str::trim).filter(|token| !token.is_empty());
        let command = command.filter(|command| !command.trim().is_empty());
        let first = match (token, command) {
            (Some(token), None) => checked(token)?,
            (None, Some(command)) => run(command)?,
            // They may belong to different users, and an import must not change its owner halfway.
            (Some(_), Some(_)) => {
                bail!("give either --token (NEARBY_TOKEN) or --token-command (NEARBY_TOKEN_COMMAND), not both")
            }
            (None, None) => bail!("a token is needed: pass --token or set NEARBY_TOKEN (`nearby token` prints one)"),
        };
        Ok(Self { command: command.map(str::to_owned), current: Mutex::new(first) })
    }

    pub fn current(&self) -> String {
        self.current.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// Replaces a token that the server refused. Returns whether there is now another one to try.
    pub fn renew(&self, refused: &str) -> Result<bool> {
        let Some(command) = &self.command else { return Ok(false) };
        // The lock is held while the command runs, so threads that were refused together run it once.
        let mut current = self.current.lock().unwrap_or_else(PoisonError::into_inner);
        if *current == refused {
            *current = run(command)?;
        }
        Ok(*current != refused)
    }
}

/// Errors quote neither the command nor its output, since either may hold a secret.
fn run(command: &str) -> Result<String> {
    let mut shell = Command::new(if cfg!(windows) { "cmd" } else { "sh" });
    shell.arg(if cfg!(windows) { "/C" } else { "-c" }).arg(command);
    // Standard input may be the file that is being imported.
    let mut child = shell.stdin(Stdio::null()).stdout(Stdio::piped()).spawn().context("cannot run --token-command")?;
    let stdout = child.stdout.take().context("cannot read from --token-command")?;
    let mut output = Vec::new();
    let read = stdout.take(MAX_OUTPUT_BYTES + 1).read_to_end(&mut output);
    let status = child.wait()?;
    let length = read.context("cannot read from --token-command")?;
    ensure!(length as u64 <= MAX_OUTPUT_BYTES, "--token-command printed more than {MAX_OUTPUT_BYTES} bytes");
    ensure!(status.success(), "--token-command failed ({status})");
    let output = String::from_utf8_lossy(&output);
    ensure!(!output.trim().is_empty(), "--token-command printed no token");
    checked(output.trim()).context("--token-command must print only the token")
}

fn checked(token: &str) -> Result<String> {
    ensure!(token.bytes().all(|byte| byte.is_ascii_graphic()), "the token holds spaces or other stray characters");
    Ok(token.to_owned())
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn a_command_that_gives_no_token_is_explained() {
        let cases = [
            ("echo secret; exit 3", "--token-command failed (exit status: 3)"),
            ("true", "--token-command printed no token"),
            ("echo Token: secret", "--token-command must print only the token"),
            ("yes", "--token-command printed more than 10240 bytes"),
        ];
        for (command, expected) in cases {
            let error = TokenSource::new(None, Some(command)).err().unwrap();
            assert_eq!(error.to_string(), expected);
            assert!(!format!("{error:#}").contains("secret"));
        }
    }

    #[test]
    fn a_token_and_a_command_together_are_refused() {
        let error = TokenSource::new(Some("one"), Some("echo other")).err().unwrap();
        assert!(error.to_string().ends_with("not both"), "{error}");
        assert_eq!(TokenSource::new(Some(""), Some("echo other")).unwrap().current(), "other");
    }

    #[test]
    fn there_is_nothing_to_retry_with_unless_the_token_changes() {
        assert!(!TokenSource::new(Some("fixed"), None).unwrap().renew("fixed").unwrap());
        assert!(!TokenSource::new(None, Some("echo same")).unwrap().renew("same").unwrap());
    }

    #[test]
    fn a_token_that_was_already_replaced_does_not_run_the_command_again() {
        let tokens = TokenSource::new(None, Some("echo $$")).unwrap();
        let first = tokens.current();
        assert!(tokens.renew(&first).unwrap());
        let second = tokens.current();
        assert!(tokens.renew(&first).unwrap());
        assert_eq!(tokens.current(), second);
    }
}
