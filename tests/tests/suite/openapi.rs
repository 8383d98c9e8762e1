use crate::harness::Server;

#[test]
fn the_served_document_is_the_one_that_the_code_generates() {
    let generated: serde_json::Value = serde_json::from_str(&nearby::openapi::document().unwrap()).unwrap();
    let served = Server::start().nobody().get("/openapi.json").expect(200);
    assert!(served == generated, "run: cargo run --bin nearby -- openapi > functions/search/openapi.json");
    assert_eq!(served["openapi"], "3.1.0");
}
