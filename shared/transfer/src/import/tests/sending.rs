//! Against a scripted server, for the answers that a real one gives only under load.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpListener;
use std::thread::{self, JoinHandle};

use serde_json::{Value, json};

use super::import;

const FILE: &str = "title,category,organization_id\nMug,Home,\nRug,Home,\nMat,Home,theirs\n";

/// Gives the answers in turn, and returns how many rows each request had.
fn serve(answers: Vec<(u16, Value)>) -> (String, JoinHandle<Vec<usize>>) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://{}", listener.local_addr().unwrap());
    let answer = move |(status, body): (u16, Value)| {
        let mut stream = BufReader::new(listener.accept().unwrap().0);
        let headers: Vec<String> =
            (&mut stream).lines().map(Result::unwrap).take_while(|line| !line.is_empty()).collect();
        let length = headers.iter().find_map(|line| line.strip_prefix("content-length: ")).unwrap().parse().unwrap();
        let request: Value = serde_json::from_reader((&mut stream).take(length)).unwrap();
        write!(stream.get_mut(), "HTTP/1.1 {status} -\r\nretry-after: 0\r\nconnection: close\r\n\r\n{body}").unwrap();
        request["listings"].as_array().unwrap().len()
    };
    (url, thread::spawn(move || answers.into_iter().map(answer).collect()))
}

#[test]
fn busy_requests_and_busy_rows_are_sent_again() {
    let refused = json!({"status": 403, "error": "Not yours.", "field": "organization_id"});
    let (url, server) = serve(vec![
        (429, json!({})),
        (503, json!({})),
        (200, json!({"results": [{"status": 201}, {"status": 503}, refused]})),
        (200, json!({"results": [{"status": 200}]})),
    ]);
    let outcome = import(FILE, &["--url", &url, "--token", "t"]).unwrap();
    assert_eq!(server.join().unwrap(), [3, 3, 3, 1]);
    assert_eq!(outcome.printed, "Imported 2 (1 new, 1 already there and now up to date), 1 rejected.\n");
    assert!(outcome.rejects.contains(r#"line 4, column ""organization_id"": Not yours."#), "{}", outcome.rejects);
}

#[test]
fn a_refused_request_stops_the_import() {
    let (url, _server) = serve(vec![(401, json!({"error": "The token has expired."}))]);
    let error = format!("{:#}", import(FILE, &["--url", &url, "--token", "t"]).err().unwrap());
    assert!(error.contains("stopped at line 2") && error.contains("The token has expired."), "{error}");
}
