//! E-mail, from the real server to a real SMTP server.

mod addresses;
mod delivery;
mod news;

use super::*;
use crate::harness::{Mail, SmtpServer};

const SITE: &str = "https://nearby.example";

struct Site {
    server: Server,
    smtp: SmtpServer,
}

fn mailing_server(smtp_url: &str) -> Server {
    let flags =
        ["--smtp-url", smtp_url, "--mail-from", "mail@nearby.example", "--public-url", SITE, "--mail-delay", "3600"];
    Server::on(Engine::Embedded, &flags)
}

fn address_of(user: &str) -> String {
    format!("{user}@example.org")
}

/// The user, with a token that names their address.
fn signed_in_with_address(server: &Server, user: &str, is_verified: bool) -> Client {
    let claims = json!({
        "iss": nearby::tokens::ISSUER, "aud": nearby::tokens::AUDIENCE, "exp": 4_000_000_000u64,
        "sub": user, "name": user, "email": address_of(user), "email_verified": is_verified,
    });
    server.nobody().with_token(&server.key.sign(&claims).unwrap())
}

#[track_caller]
fn enter_address(user: &Client, address: &str) -> Value {
    user.put("/me/email", json!({"address": address})).expect(200)["status"].clone()
}

impl Site {
    fn start() -> Option<Self> {
        let smtp = SmtpServer::start(&[])?;
        Some(Self { server: mailing_server(&format!("smtp://127.0.0.1:{}", smtp.port)), smtp })
    }

    /// A user whose address is confirmed.
    #[track_caller]
    fn subscriber(&self, user: &str) -> Client {
        let client = signed_in_with_address(&self.server, user, true);
        assert_eq!(enter_address(&client, &address_of(user)), "confirmed");
        client
    }

    #[track_caller]
    fn mail_to(&self, user: &str) -> Mail {
        self.smtp.take(&address_of(user))
    }

    /// Requests a link of a mail as a browser does, and returns the status and the page.
    fn open(&self, method: &str, link: &str) -> (u16, String) {
        let http = reqwest::blocking::Client::builder().no_proxy().redirect(reqwest::redirect::Policy::none());
        let url = format!("{}{}", self.server.url, link.strip_prefix(SITE).unwrap());
        let mut request = http.build().unwrap().request(method.parse().unwrap(), url).header("accept", "text/html");
        if method == "POST" {
            request =
                request.header("content-type", "application/x-www-form-urlencoded").body("List-Unsubscribe=One-Click");
        }
        let answer = request.send().unwrap();
        (answer.status().as_u16(), answer.text().unwrap())
    }

    fn records_with(&self, text: &str) -> Vec<Value> {
        whole_table(&self.server)
            .iter()
            .filter(|record| record.contains(text))
            .map(|record| record.parse().unwrap())
            .collect()
    }

    /// Gives each mail that waits for its time a second job that is due now, and waits until all are dealt with.
    #[track_caller]
    fn send_waiting_mails(&self) {
        self.server.settle();
        let mut jobs = self.records_with("\"send_mail\"");
        jobs.retain(|job| text(&job["partition"]).starts_with("schedule#"));
        for job in &mut jobs {
            let due = Timestamp::from_second(next_number() as i64).unwrap();
            job["value"]["due"] = json!(due);
            job["sort"] = format!("{:012}#{}", due.as_second(), text(&job["value"]["message"]["id"])).into();
        }
        self.server.admin().post("/admin/records", json!({"records": jobs})).expect(200);
        eventually("every draft is dealt with", || self.records_with("\"draft#").is_empty());
        self.server.settle();
    }

    /// One more mail is sent and awaited, so that any mail before it has been read from the SMTP server's output.
    #[track_caller]
    fn assert_no_other_mail(&self) {
        self.send_waiting_mails();
        let last = format!("last{}", next_number());
        enter_address(&self.server.user(&last), &address_of(&last));
        self.mail_to(&last);
        assert_eq!(self.smtp.untaken(), [""; 0]);
    }
}
