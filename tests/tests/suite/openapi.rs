use crate::harness::Server;

#[test]
fn the_served_document_is_the_one_that_the_code_generates() {
    let generated: serde_json::Value = serde_json::from_str(&nearby::openapi::document().unwrap()).unwrap();
    let served = Server::start().nobody().get("/openapi.json").expect(200);
    assert!(served == generated, "run: cargo run --bin nearby -- openapi > functions/search/openapi.json");
    assert_eq!(served["openapi"], "3.1.0");
}

/// Generated clients take their types' and methods' names from these.
#[test]
fn every_released_schema_and_operation_keeps_its_name() {
    let document: serde_json::Value = serde_json::from_str(&nearby::openapi::document().unwrap()).unwrap();
    let schemas = document["components"]["schemas"].as_object().unwrap();
    let mut names = Vec::from_iter(schemas.keys().map(|name| format!("schema {name}")));
    for (path, operations) in document["paths"].as_object().unwrap() {
        for (method, operation) in operations.as_object().unwrap() {
            let id = operation["operationId"].as_str().unwrap();
            names.push(format!("operation {id} {} {path}", method.to_uppercase()));
        }
    }
    let released = include_str!("../../fixtures/openapi-0.1.txt").lines();
    let missing = Vec::from_iter(released.filter(|line| !names.iter().any(|name| name == line)));
    assert!(missing.is_empty(), "{missing:?}");
}
