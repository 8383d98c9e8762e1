use super::*;
use crate::harness::Fault;

fn rating_of(client: &Client, path: &str) -> (Option<f64>, u64) {
    let shown = client.get(path).expect(200);
    (shown["rating"].as_f64(), shown["review_count"].as_u64().unwrap())
}

#[test]
fn the_average_stays_exact_under_races_edits_and_deletions() {
    let (server, faults) = server_with_faults();
    let owner = server.user("owner");
    let drill = owner.list("/products", in_berlin("Drill"));
    faults.set(Fault::TransactionConflict, 0.05);
    // Two threads write as each author, and the owner edits meanwhile.
    at_once(9, |number| {
        let mut random = fastrand::Rng::with_seed(number as u64);
        let author = server.user(&format!("author-{}", number / 2));
        for turn in 0..4 {
            let status = match number {
                8 => owner.patch(&drill, json!({"price": turn})).status,
                _ if turn == 2 => author.delete(&format!("{drill}/reviews/mine")).status,
                _ => review(&author, &drill, random.u64(1..=5)),
            };
            // On a slow machine a request may run out of time, and the figures must be exact even then.
            assert!([200, 201, 204, 404, 409, 503].contains(&status), "{status}");
        }
    });
    let reviews = all(&owner, &format!("{drill}/reviews"));
    let authors = std::collections::BTreeSet::from_iter(reviews.iter().map(|review| text(&review["user_id"])));
    assert!(authors.len() == reviews.len() && reviews.len() > 1);
    let stars: f64 = reviews.iter().map(|review| review["rating"].as_f64().unwrap()).sum();
    let exact = (Some(stars / reviews.len() as f64), reviews.len() as u64);
    assert_eq!([rating_of(&owner, &drill), rating_of(&owner, "/sellers/owner")], [exact; 2]);
}

#[test]
fn ratings_reach_search_and_the_sellers_profile() {
    let server = Server::start();
    let owner = server.user("owner");
    let ann = server.user("ann");
    let bob = server.user("bob");
    let [drill, saw, _] = ["Drill", "Saw", "Axe"].map(|title| owner.list("/products", in_berlin(title)));
    assert_eq!(
        [review(&ann, &drill, 1), review(&ann, &drill, 2), review(&bob, &drill, 5), review(&ann, &saw, 5)],
        [201, 200, 201, 201]
    );
    server.settle();
    assert_eq!(ann.titles("sort=rating"), ["Saw", "Drill", "Axe"]);
    assert_eq!(ann.titles("rating_min=3.6"), ["Saw"]);
    assert_eq!(
        ann.get("/sellers/owner").expect(200),
        json!({"id": "owner", "name": "owner", "rating": 4.0, "review_count": 3})
    );
    assert_eq!(column(&all(&owner, "/me/notifications"), "rating"), json!([5, 5, 1]));

    ann.delete(&format!("{saw}/reviews/mine")).expect(204);
    assert_eq!(rating_of(&ann, &saw), (None, 0));
    owner.delete(&drill).expect(204);
    server.settle();
    assert_eq!(rating_of(&ann, "/sellers/owner"), (None, 0));
    bob.get(&format!("{drill}/reviews/mine")).expect(404);
}

#[test]
fn only_others_review_and_a_completed_booking_shows() {
    let server = Server::start();
    let owner = server.user("owner");
    let ann = server.user("ann");
    let bob = server.user("bob");
    let organization = found(&server, "owner", json!({"name": "Vans Ltd"}), &["member"]);
    let van = owner.list("/services", under(&organization, "Van"));
    assert_eq!([review(&owner, &van, 5), review(&server.user("member"), &van, 5)], [403, 403]);
    completed_booking(&ann, &owner, &van);
    assert_eq!(set_status(&owner, &book(&bob, &van, minutes(60, 120)), "confirmed"), 200);
    assert_eq!([review(&ann, &van, 4), review(&bob, &van, 1)], [201, 201]);
    assert_eq!(column(&all(&server.nobody(), &format!("{van}/reviews")), "after_booking"), json!([false, true]));
    assert_eq!([rating_of(&ann, &organization), rating_of(&ann, "/sellers/owner")], [(Some(2.5), 2), (None, 0)]);
}
