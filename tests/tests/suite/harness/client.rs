use std::time::Duration;

use reqwest::Method;
use reqwest::header::HeaderMap;
use serde_json::Value;

/// Calls the API as one user. Paths are under the base path.
#[derive(Clone)]
pub struct Client {
    http: reqwest::blocking::Client,
    base: String,
    headers: Vec<(String, String)>,
}

#[derive(Debug)]
pub struct Reply {
    pub status: u16,
    pub headers: HeaderMap,
    /// Null for an empty body or a picture.
    pub json: Value,
    pub body: Vec<u8>,
}

impl Reply {
    #[track_caller]
    pub fn expect(self, status: u16) -> Value {
        assert_eq!(self.status, status, "{}", self.json);
        self.json
    }

    pub fn header(&self, name: &str) -> &str {
        self.headers.get(name).map_or("", |value| value.to_str().unwrap())
    }
}

impl Client {
    pub fn new(root: &str) -> Self {
        // Making one loads the system's certificates, which takes a while.
        static HTTP: std::sync::LazyLock<reqwest::blocking::Client> = std::sync::LazyLock::new(|| {
            reqwest::blocking::Client::builder()
                .no_proxy()
                .pool_max_idle_per_host(0)
                .timeout(Duration::from_secs(60))
                .build()
                .unwrap()
        });
        Self { http: HTTP.clone(), base: root.to_owned(), headers: Vec::new() }
    }

    pub fn with(&self, header: &str, value: &str) -> Self {
        let mut client = self.clone();
        client.headers.push((header.to_owned(), value.to_owned()));
        client
    }

    pub fn with_token(&self, token: &str) -> Self {
        self.with("authorization", &format!("Bearer {token}"))
    }

    /// `None` if the server could not be reached or hung up.
    pub fn try_send(&self, method: &str, path: &str, body: Vec<u8>) -> Option<Reply> {
        let request = self.http.request(Method::from_bytes(method.as_bytes()).unwrap(), format!("{}{path}", self.base));
        let request = self.headers.iter().fold(request, |request, (name, value)| request.header(name, value));
        let response = request.header("content-type", "application/json").body(body).send().ok()?;
        let status = response.status().as_u16();
        let headers = response.headers().clone();
        let body = response.bytes().ok()?;
        let is_picture = headers.get("content-type").is_some_and(|kind| kind == "image/jpeg");
        let is_page = path.starts_with("/pages/");
        let json = if body.is_empty() || is_picture || is_page {
            Value::Null
        } else {
            serde_json::from_slice(&body).expect("every answer is JSON")
        };
        Some(Reply { status, headers, json, body: body.into() })
    }

    pub fn try_call(&self, method: &str, path: &str, body: &Value) -> Option<Reply> {
        self.try_send(method, path, if body.is_null() { Vec::new() } else { body.to_string().into_bytes() })
    }

    #[track_caller]
    pub fn call(&self, method: &str, path: &str, body: &Value) -> Reply {
        self.try_call(method, path, body).expect("the server answers")
    }

    #[track_caller]
    pub fn get(&self, path: &str) -> Reply {
        self.call("GET", path, &Value::Null)
    }

    #[track_caller]
    pub fn post(&self, path: &str, body: Value) -> Reply {
        self.call("POST", path, &body)
    }

    #[track_caller]
    pub fn put(&self, path: &str, body: Value) -> Reply {
        self.call("PUT", path, &body)
    }

    #[track_caller]
    pub fn patch(&self, path: &str, body: Value) -> Reply {
        self.call("PATCH", path, &body)
    }

    #[track_caller]
    pub fn delete(&self, path: &str) -> Reply {
        self.call("DELETE", path, &Value::Null)
    }

    #[track_caller]
    pub fn upload(&self, picture: &[u8]) -> Reply {
        self.try_send("POST", "/images", picture.to_vec()).expect("the server answers")
    }

    /// Creates a listing on `/products`, `/services` or `/community`, and returns its path.
    #[track_caller]
    pub fn list(&self, route: &str, body: Value) -> String {
        let listing = self.post(route, body).expect(201);
        format!("/listings/{}/{}", listing["type"].as_str().unwrap(), listing["id"].as_str().unwrap())
    }

    /// The results of every page of a list whose path already has a query.
    #[track_caller]
    pub fn all_pages(&self, path: &str) -> Vec<Value> {
        let mut results = Vec::new();
        let mut cursor = Some(String::new());
        while let Some(next) = cursor {
            let page = self.get(&format!("{path}&cursor={next}")).expect(200);
            results.extend(page["results"].as_array().unwrap().iter().cloned());
            cursor = page["next_cursor"].as_str().map(str::to_owned);
        }
        results
    }

    /// The titles that `/search?{query}` finds, in order.
    #[track_caller]
    pub fn titles(&self, query: &str) -> Vec<String> {
        let page = self.get(&format!("/search?{query}")).expect(200);
        page["results"].as_array().unwrap().iter().map(|result| result["title"].as_str().unwrap().to_owned()).collect()
    }
}
