//! Mail servers that are down, slow or unwilling, and a worker that is killed.

use super::*;

/// Has `user` get one mail, and returns the listing that it is about.
fn cause_mail(site: &Site, user: &str) -> String {
    let van = site.subscriber(user).list("/services", in_berlin("Van"));
    assert_eq!(review(&site.server.user("critic"), &van, 5), 201);
    van
}

#[test]
fn no_mail_is_lost_while_the_mail_server_is_down_and_the_worker_is_killed() {
    let Some(mut site) = Site::start() else { return };
    site.smtp.kill();
    let users = Vec::from_iter((0..12).map(|number| format!("user{number}")));
    for half in users.chunks(6) {
        let failures = site.server.log().matches("the mail server cannot be used").count();
        for user in half {
            cause_mail(&site, user);
        }
        eventually("a send fails", || site.server.log().matches("the mail server cannot be used").count() > failures);
        site.server.restart();
    }
    site.smtp.restart();
    for user in &users {
        assert_eq!(site.mail_to(user).subject(), "New review: Van");
    }
    site.assert_no_other_mail();
}

#[test]
fn a_mail_that_was_taken_unknown_to_the_killed_worker_comes_again_with_the_same_id() {
    let Some(mut site) = Site::start() else { return };
    cause_mail(&site, "silent");
    let first = site.mail_to("silent");
    site.server.restart();
    let second = site.mail_to("silent");
    assert!(first.header("message-id").ends_with("@nearby.example>"));
    assert_eq!(first.header("message-id"), second.header("message-id"));
    site.assert_no_other_mail();
}

#[test]
fn an_event_that_is_handled_twice_makes_one_mail() {
    let Some(site) = Site::start() else { return };
    let van = site.subscriber("ann").list("/services", in_berlin("Van"));
    let topic = json!({"about": "notification", "listing_id": id_in(&van), "event": {"kind": "review", "rating": 2}});
    let announcement = json!({"id": "01900000-0000-7000-8000-000000000001", "user_id": "ann", "topic": topic});
    let id = "01900000-0000-7000-8000-000000000010";
    let long_ago = Timestamp::UNIX_EPOCH;
    let payload = json!({"announcements": [announcement]});
    let message =
        json!({"format": 1, "id": id, "kind": "announced", "payload": payload, "created_at": Timestamp::now()});
    let entry = json!({"message": message, "due": long_ago, "attempts": 0, "faults": 0});
    let record = json!({"partition": "outbox#0", "sort": format!("waiting#{id}"), "format": 1, "value": entry});
    for _ in 0..2 {
        assert_eq!(site.server.admin().post("/admin/records", json!({"records": [record]})).expect(200)["written"], 1);
        site.server.settle();
    }
    assert_eq!(site.mail_to("ann").subject(), "New review: Van");
    site.assert_no_other_mail();
}

#[test]
fn a_busy_server_is_asked_again_an_unknown_mailbox_ends_and_a_refused_mail_is_kept() {
    let Some(site) = Site::start() else { return };
    cause_mail(&site, "busy");
    site.mail_to("busy");

    let van = cause_mail(&site, "unknown");
    let unknown = site.server.user("unknown");
    eventually("the address ends", || unknown.get("/me/email").json["status"] == "bounced");
    unknown.put("/me/email", json!({"address": address_of("unknown")})).expect(409);
    review(&site.server.user("bob"), &van, 1);
    site.assert_no_other_mail();

    cause_mail(&site, "spam");
    let admin = site.server.admin();
    eventually("the job is given up", || admin.get("/admin/status").json["dead_jobs"] == 1);
    let dead = admin.get("/admin/jobs").json.to_string();
    assert!(dead.contains("the mail server answered 554 5.7.1"), "{dead}");
    assert_eq!(site.server.user("spam").get("/me/email").json["status"], "confirmed");
    assert!(!dead.contains("example.org") && !site.server.log().contains("example.org"));
}

#[test]
fn mail_goes_over_tls_only_to_a_server_whose_certificate_is_trusted() {
    let folder = tempfile::tempdir().unwrap();
    for (flag, scheme, query) in [("--tls", "smtps", ""), ("--starttls", "smtp", "?tls=required")] {
        let certificate = folder.path().join(format!("{scheme}.pem")).to_str().unwrap().to_owned();
        let Some(smtp) = SmtpServer::start(&[flag, &certificate, "--login", "nearby:p@ss"]) else { return };
        let server = mailing_server(&format!("{scheme}://nearby:p%40ss@127.0.0.1:{}{query}", smtp.port));
        let mut site = Site { server, smtp };
        cause_mail(&site, "ann");
        eventually("the certificate is refused", || site.server.log().contains("certificate"));
        assert_eq!(site.smtp.untaken(), [""; 0]);
        // Other systems take their trusted certificates from a store of their own.
        if cfg!(target_os = "linux") {
            site.server.restart_with_variable("SSL_CERT_FILE", &certificate);
            assert_eq!(site.mail_to("ann").subject(), "New review: Van");
        }
    }
}

#[test]
fn wrong_mail_settings_stop_the_start_and_show_no_password() {
    let folder = tempfile::tempdir().unwrap();
    for (flags, named) in [
        ("--smtp-url smtp://127.0.0.1:1", "--mail-from"),
        ("--mail-from mail@nearby.example", "--smtp-url"),
        ("--smtp-url smtp://127.0.0.1:1 --mail-from nobody", "--mail-from"),
        ("--smtp-url http://user:hunter2@127.0.0.1:1 --mail-from mail@nearby.example", "--smtp-url"),
        ("--public-url https://nearby.example/shop", "--public-url"),
    ] {
        let mut command = std::process::Command::new(crate::harness::NEARBY);
        command.args(["serve", "--port", "0", "--data-dir"]).arg(folder.path()).args(flags.split(' '));
        let run = command.output().unwrap();
        let said = String::from_utf8_lossy(&run.stderr);
        assert!(!run.status.success() && said.contains(named) && !said.contains("hunter2"), "{flags}: {said}");
    }
}
