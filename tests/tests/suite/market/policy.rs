//! Who may call each route on each thing. A route of the OpenAPI document without a row here fails the suite.

use std::collections::BTreeSet;

use super::*;

/// `former` wrote the shop's listings and has left it. `invited` has not accepted. `banned` is a member.
/// `customer` has booked, reviewed and asked about the shop's listing. `owner` owns the shop and the personal things.
const ACTORS: [&str; 9] = ["nobody", "stranger", "customer", "former", "invited", "member", "owner", "banned", "admin"];

/// A thing with `!` is used up by a request that succeeds, so the next request gets a new scene.
const TABLE: &str = "
#                                                                  nob str cus for inv mem own ban adm
GET    /health                                           -         200 200 200 200 200 200 200 200 200
GET    /openapi.json                                     -         200 200 200 200 200 200 200 200 200
GET    /search                                           -         200 200 200 200 200 200 200 200 200
GET    /suggest                                          -         200 200 200 200 200 200 200 200 200
GET    /places                                           -         200 200 200 200 200 200 200 200 200
GET    /products                                         -         200 200 200 200 200 200 200 200 200
GET    /services                                         -         200 200 200 200 200 200 200 200 200
GET    /community                                        -         200 200 200 200 200 200 200 200 200
POST   /1/indexes/{index}/queries                        -         200 200 200 200 200 200 200 200 200
POST   /1/indexes/{index}/query                          -         200 200 200 200 200 200 200 200 200
POST   /1/indexes/{index}/facets/{facet}/query           -         200 200 200 200 200 200 200 200 200
GET    /pages/listings/{type}/{id}                       shop      200 200 200 200 200 200 200 200 200
HEAD   /pages/listings/{type}/{id}                       -         200 200 200 200 200 200 200 200 200
GET    /pages/sitemap.xml                                -         200 200 200 200 200 200 200 200 200
GET    /pages/robots.txt                                 -         200 200 200 200 200 200 200 200 200
GET    /sellers/{id}                                     -         200 200 200 200 200 200 200 200 200

POST   /products                                         -         401 201 201 201 201 201 201 403 201
POST   /products                                         shop      401 403 403 403 201 201 201 403 201
POST   /services                                         -         401 201 201 201 201 201 201 403 201
POST   /services                                         shop      401 403 403 403 201 201 201 403 201
POST   /community                                        -         401 201 201 201 201 201 201 403 201
POST   /listings/batch                                   -         401 201 201 201 201 201 201 403 201
POST   /listings/batch                                   shop      401 403 403 403 200 200 200 403 200
POST   /imports/convert                                  -         401 200 200 200 200 200 200 403 200
GET    /listings                                         shop      200 200 200 200 200 200 200 200 200
GET    /listings                                         draft     404 404 404 404 200 200 200 200 200
GET    /listings/{type}/{id}                             shop      200 200 200 200 200 200 200 200 200
GET    /listings/{type}/{id}                             draft     404 404 404 404 200 200 200 200 200
PUT    /listings/{type}/{id}                             personal  401 403 403 403 403 403 200 403 200
PUT    /listings/{type}/{id}                             shop      401 403 403 403 200 200 200 403 200
PATCH  /listings/{type}/{id}                             personal  401 403 403 403 403 403 200 403 200
PATCH  /listings/{type}/{id}                             shop      401 403 403 403 200 200 200 403 200
PATCH  /listings/{type}/{id}                             draft     401 404 404 404 200 200 200 403 200
PATCH  /listings/{type}/{id}                             move!     401 403 403 403 403 403 200 403 200
DELETE /listings/{type}/{id}                             personal! 401 403 403 403 403 403 204 403 204
DELETE /listings/{type}/{id}                             shop!     401 403 403 403 204 204 204 403 204
GET    /listings/{type}/{id}/matches                     wanted    401 403 403 403 403 403 200 403 200
GET    /listings/{type}/{id}/matches                     draft     401 404 404 404 400 400 400 400 400

POST   /images                                           -         401 201 201 201 201 201 201 403 201
GET    /images/{id}/{file}                               personal  200 200 200 200 200 200 200 200 200
POST   /admin/images                                     -         401 403 403 403 403 403 403 403 204

GET    /listings/{type}/{id}/slots                       shop      200 200 200 200 200 200 200 200 200
GET    /listings/{type}/{id}/slots                       draft     404 404 404 404 200 200 200 200 200
POST   /listings/{type}/{id}/bookings                    personal  401 201 201 201 201 201 403 403 201
POST   /listings/{type}/{id}/bookings                    shop      401 201 201 201 201 403 403 403 201
POST   /listings/{type}/{id}/bookings                    draft     401 404 404 404 404 403 403 403 404
GET    /bookings/{id}                                    shop      401 403 200 403 200 200 200 200 403
PATCH  /bookings/{id}                                    shop      401 403 403 403 200 200 200 403 403
PATCH  /bookings/{id}                                    cancel    401 403 200 403 200 200 200 403 403

GET    /listings/{type}/{id}/reviews                     shop      200 200 200 200 200 200 200 200 200
GET    /listings/{type}/{id}/reviews                     draft     404 404 404 404 200 200 200 200 200
GET    /listings/{type}/{id}/reviews/mine                shop      401 404 200 404 404 404 404 404 404
DELETE /listings/{type}/{id}/reviews/mine                shop!     401 404 204 404 404 404 404 403 404
PUT    /listings/{type}/{id}/reviews/mine                personal  401 201 201 201 201 201 403 403 201
PUT    /listings/{type}/{id}/reviews/mine                shop      401 201 200 201 201 403 403 403 201
PUT    /listings/{type}/{id}/reviews/mine                draft     401 404 404 404 404 403 403 403 404
POST   /listings/{type}/{id}/reports                     shop      401 201 201 201 201 201 201 403 201
POST   /listings/{type}/{id}/reports                     draft     401 404 404 404 201 201 201 403 201
POST   /listings/{type}/{id}/reviews/{review_id}/reports shop      401 201 201 201 201 201 201 403 201
DELETE /listings/{type}/{id}/reviews/{review_id}         shop      401 403 403 403 403 403 403 403 204

POST   /listings/{type}/{id}/messages                    personal  401 201 201 201 201 201 403 403 201
POST   /listings/{type}/{id}/messages                    shop      401 201 201 201 201 403 403 403 201
POST   /listings/{type}/{id}/messages                    draft     401 404 404 404 404 403 403 403 404
GET    /conversations/{id}                               shop      401 403 200 403 200 200 200 200 403
GET    /conversations/{id}/messages                      shop      401 403 200 403 200 200 200 200 403
POST   /conversations/{id}/reports                       shop      401 403 201 403 201 201 201 403 403
GET    /conversations/{id}                               reported  401 403 200 403 200 200 200 200 200
GET    /conversations/{id}/messages                      reported  401 403 200 403 200 200 200 200 200
POST   /conversations/{id}/messages                      reported  401 403 201 403 201 201 201 403 403
POST   /conversations/{id}/read                          reported  401 403 200 403 200 200 200 403 403
GET    /me/conversations                                 -         401 200 200 200 200 200 200 200 200
GET    /me/blocks                                        -         401 200 200 200 200 200 200 200 200
PUT    /me/blocks/{user}                                 other     401 204 204 204 204 204 204 403 204
PUT    /me/blocks/{user}                                 self      401 409 409 409 409 409 409 403 409
DELETE /me/blocks/{user}                                 other     401 204 204 204 204 204 204 403 204
GET    /me/favourites                                    -         401 200 200 200 200 200 200 200 200
GET    /me/favourites/ids                                -         401 200 200 200 200 200 200 200 200
PUT    /me/favourites/{listing_id}                       shop      401 204 204 204 204 204 204 403 204
PUT    /me/favourites/{listing_id}                       draft     401 404 404 404 204 204 204 403 204
DELETE /me/favourites/{listing_id}                       shop      401 204 204 204 204 204 204 403 204

POST   /organizations                                    -         401 201 201 201 201 201 201 403 201
GET    /organizations/{id}                               shop      200 200 200 200 200 200 200 200 200
GET    /organizations/{id}/listings                      shop      401 403 403 403 200 200 200 200 200
PATCH  /organizations/{id}                               shop      401 403 403 403 200 200 200 403 200
PUT    /organizations/{id}/members/{user}                other     401 403 403 403 403 403 200 403 200
DELETE /organizations/{id}/members/{user}                other     401 403 403 403 403 403 204 403 204
DELETE /organizations/{id}/members/{user}                self      401 204 204 204 204 204 409 403 204
DELETE /organizations/{id}                               shop!     401 403 403 403 403 403 204 403 204
GET    /me/invitations                                   -         401 200 200 200 200 200 200 200 200
POST   /me/invitations/{organization_id}/accept          shop      401 404 404 404 200 200 200 403 404
DELETE /me/invitations/{organization_id}                 shop      401 404 404 404 204 404 404 403 404

GET    /me/listings                                      -         401 200 200 200 200 200 200 200 200
GET    /me/organizations                                 -         401 200 200 200 200 200 200 200 200
GET    /me/bookings                                      -         401 200 200 200 200 200 200 200 200
GET    /me/notifications                                 -         401 200 200 200 200 200 200 200 200
POST   /me/notifications/read                            -         401 200 200 200 200 200 200 403 200
GET    /me/saved-searches                                -         401 200 200 200 200 200 200 200 200
POST   /me/saved-searches                                -         401 201 201 201 201 201 201 403 201
GET    /me/saved-searches/{id}                           personal  401 404 404 404 404 404 200 404 404
DELETE /me/saved-searches/{id}                           personal! 401 404 404 404 404 404 204 403 404

GET    /me/email                                         -         401 200 200 200 200 200 200 200 200
PUT    /me/email                                         -         401 200 200 200 200 200 200 403 200
PATCH  /me/email                                         -         401 200 200 200 200 200 200 403 200
DELETE /me/email                                         -         401 204 204 204 204 204 204 204 204
# Only the token in a mail opens these, whoever is signed in.
GET    /email/confirm/{token}                            -         404 404 404 404 404 404 404 404 404
GET    /email/unsubscribe/{token}/{kind}                 -         404 404 404 404 404 404 404 404 404
POST   /email/unsubscribe/{token}/{kind}                 -         404 404 404 404 404 404 404 404 404

GET    /admin/reports                                    -         401 403 403 403 403 403 403 403 200
PATCH  /admin/reports/{id}                               -         401 403 403 403 403 403 403 403 200
GET    /admin/bans                                       -         401 403 403 403 403 403 403 403 200
PUT    /admin/bans/{user}                                other     401 403 403 403 403 403 403 403 200
PUT    /admin/bans/{user}                                self      401 403 403 403 403 403 403 403 409
DELETE /admin/bans/{user}                                self      401 403 403 403 403 403 403 403 204
GET    /admin/moderation                                 -         401 403 403 403 403 403 403 403 200
GET    /admin/listings                                   -         401 403 403 403 403 403 403 403 200
GET    /admin/status                                     -         401 403 403 403 403 403 403 403 200
GET    /admin/jobs                                       -         401 403 403 403 403 403 403 403 200
POST   /admin/jobs/retry                                 -         401 403 403 403 403 403 403 403 200
POST   /admin/jobs/{id}/retry                            -         401 403 403 403 403 403 403 403 404
DELETE /admin/jobs/{id}                                  -         401 403 403 403 403 403 403 403 404
GET    /categories                                       -         200 200 200 200 200 200 200 200 200
PUT    /admin/categories                                 -         401 403 403 403 403 403 403 403 200
GET    /admin/synonyms                                   -         401 403 403 403 403 403 403 403 200
PUT    /admin/synonyms                                   -         401 403 403 403 403 403 403 403 200
POST   /admin/records                                    -         401 403 403 403 403 403 403 403 200
POST   /admin/reindex                                    -         401 403 403 403 403 403 403 403 202

GET    /me                                               -         401 200 200 200 200 200 200 200 200
DELETE /me                                               -         401 202 202 202 202 202 202 202 202
";

pub struct Row {
    pub method: &'static str,
    pub route: &'static str,
    thing: &'static str,
    uses_up: bool,
    statuses: Vec<u16>,
}

pub fn rows() -> Vec<Row> {
    let row = |line: &'static str| {
        let words = Vec::from_iter(line.split_whitespace());
        Row {
            method: words[0],
            route: words[1],
            thing: words[2].trim_end_matches('!'),
            uses_up: words[2].ends_with('!'),
            statuses: words[3..].iter().map(|status| status.parse().unwrap()).collect(),
        }
    };
    TABLE.lines().filter(|line| !line.is_empty() && !line.starts_with('#')).map(row).collect()
}

/// One of every thing, with users of its own.
pub struct Scene<'a> {
    server: &'a Server,
    suffix: u64,
    shop: String,
    shop_listing: String,
    draft: String,
    personal: String,
    wanted: String,
    booking: String,
    conversation: String,
    review: String,
    photo: String,
    search: String,
    report: String,
}

fn shop_service(shop: &str) -> Value {
    with(under(shop, "Van"), json!({"external_id": "van"}))
}

impl<'a> Scene<'a> {
    pub fn new(server: &'a Server) -> Self {
        let suffix = next_number();
        let id = |actor: &str| format!("{actor}-{suffix}");
        let [owner, former, customer] = ["owner", "former", "customer"].map(|actor| server.user(&id(actor)));
        let shop = found(server, &id("owner"), json!({"name": "Shop"}), &[&id("member"), &id("former"), &id("banned")]);
        invite(&owner, &shop, &id("invited"));
        let shop_listing = former.list("/services", shop_service(&shop));
        let draft = former.list("/services", with(under(&shop, "Draft"), json!({"status": "draft"})));
        former.delete(&format!("{shop}/members/{}", id("former"))).expect(204);
        server.admin().put(&format!("/admin/bans/{}", id("banned")), Value::Null).expect(200);
        let review = customer.put(&format!("{shop_listing}/reviews/mine"), json!({"rating": 4})).expect(201);
        let report = customer.post(&format!("{shop_listing}/reports"), json!({"reason": "spam"})).expect(201);
        let message = customer.post(&format!("{shop_listing}/messages"), json!({"text": "Hello"})).expect(201);
        Self {
            conversation: format!("/conversations/{}", text(&message["conversation_id"])),
            personal: owner.list("/services", in_berlin("Lessons")),
            wanted: owner.list("/community", with(in_berlin("Tent"), json!({"listing_type": "wanted"}))),
            booking: book(&customer, &shop_listing, free_hour()),
            search: save_search(&owner, json!({"q": "canoe"})),
            review: text(&review["id"]),
            photo: text(&owner.upload(photos::CAMERA_JPEG).expect(201)["id"]),
            report: text(&report["id"]),
            server,
            suffix,
            shop,
            shop_listing,
            draft,
        }
    }

    fn user_id(&self, actor: &str) -> String {
        if actor == "admin" { actor.to_owned() } else { format!("{actor}-{}", self.suffix) }
    }

    pub fn client(&self, actor: &str) -> Client {
        match actor {
            "nobody" => self.server.nobody(),
            "admin" => self.server.admin(),
            _ => self.server.user(&self.user_id(actor)),
        }
    }

    pub fn path(&self, row: &Row, actor: &str) -> String {
        let listing = match row.thing {
            "personal" => &self.personal,
            "draft" => &self.draft,
            "wanted" => &self.wanted,
            _ => &self.shop_listing,
        };
        let path = match row.route {
            "/listings" => format!("/listings?ids={}", id_in(listing)),
            "/places" => "/places?q=le".to_owned(),
            "/suggest" => "/suggest?q=va".to_owned(),
            route => route.to_owned(),
        };
        path.replace("/listings/{type}/{id}", listing)
            .replace("/organizations/{id}", &self.shop)
            .replace("/images/{id}/{file}", &format!("/images/{}/card.jpg", self.photo))
            .replace("/bookings/{id}", &self.booking)
            .replace("/conversations/{id}", &self.conversation)
            .replace("{listing_id}", id_in(listing))
            .replace("/me/saved-searches/{id}", &self.search)
            .replace("/sellers/{id}", &format!("/sellers/{}", self.user_id("owner")))
            .replace("{organization_id}", id_in(&self.shop))
            .replace("{token}", &"0".repeat(64))
            .replace("{index}/queries", "*/queries")
            .replace("{index}", "listings")
            .replace("{facet}", "brand")
            .replace("{kind}", "bookings")
            .replace("{review_id}", &self.review)
            .replace("{user}", &self.user_id(if row.thing == "self" { actor } else { "other" }))
            // A report's id, which no dead job has.
            .replace("{id}", &self.report)
    }

    pub fn body(&self, row: &Row) -> Value {
        match (row.method, row.route.rsplit('/').find(|part| !part.starts_with('{')).unwrap(), row.thing) {
            ("GET" | "DELETE", ..) => Value::Null,
            ("POST", "products" | "services", "shop") => under(&self.shop, "Drill"),
            ("POST", "products" | "services" | "community", _) => in_berlin("Drill"),
            ("POST", "batch", "shop") => {
                json!({"listings": [with(shop_service(&self.shop), json!({"type": "service"}))]})
            }
            ("POST", "batch", _) => json!({"listings": [with(in_berlin("Drill"), json!({"type": "product"}))]}),
            ("PUT", "listings", "shop") => shop_service(&self.shop),
            ("PUT", "listings", _) => in_berlin("Lessons"),
            ("PATCH", "listings", "move") => json!({"organization_id": null}),
            ("PATCH", "listings", _) => json!({"price": 5}),
            ("POST", "bookings", _) => free_hour(),
            ("PATCH", "bookings", "cancel") => json!({"status": "cancelled"}),
            ("PATCH", "bookings", _) => json!({"status": "confirmed"}),
            ("POST", "queries", _) => json!({"requests": [{"indexName": "listings"}]}),
            ("POST", "query", _) => json!({"query": "van"}),
            ("POST", "messages", _) => json!({"text": "Hello"}),
            ("PUT", "mine", _) => json!({"rating": 3}),
            ("POST", "reports", _) => json!({"reason": "spam"}),
            ("PATCH", "reports", _) => json!({"resolution": "dismissed"}),
            (_, "organizations", _) => json!({"name": "Shop"}),
            (_, "saved-searches", _) => json!({"name": "Mine", "params": {"q": "canoe"}}),
            (_, "read" | "bans", _) => json!({}),
            ("PUT", "email", _) => json!({"address": format!("user{}@example.org", next_number())}),
            ("PATCH", "email", _) => json!({"reviews": false}),
            (_, "categories", _) => json!({"categories": []}),
            (_, "synonyms", _) => json!({"synonyms": []}),
            (_, "images", _) if row.route.starts_with("/admin") => {
                json!({"photo_id": self.photo, "file": "full.jpg", "jpeg": "/9j/"})
            }
            (_, "convert", _) => json!([in_berlin("Drill")]),
            (_, "records", _) => json!({"records": []}),
            _ => Value::Null,
        }
    }

    /// The two routes that answer 200 for many things give the status of their one thing.
    fn status(&self, row: &Row, actor: &str) -> u16 {
        if row.route == "/images" {
            return self.client(actor).upload(photos::CAMERA_JPEG).status;
        }
        let reply = self.client(actor).call(row.method, &self.path(row, actor), &self.body(row));
        match (row.route, reply.status) {
            ("/listings/batch", 200) => reply.json["results"][0]["status"].as_u64().unwrap() as u16,
            ("/listings", 200) if reply.json["missing"] != json!([]) => 404,
            (_, status) => status,
        }
    }

    /// Acting for the shop accepts the invitation, and some rows end a membership.
    fn restore_membership(&self, actor: &str) {
        let owner = self.client("owner");
        let user_id = self.user_id(actor);
        owner.delete(&format!("{}/members/{user_id}", self.shop)).expect(204);
        invite(&owner, &self.shop, &user_id);
        if actor == "member" {
            self.client(actor).post(&format!("/me/invitations/{}/accept", id_in(&self.shop)), Value::Null).expect(200);
        }
    }
}

fn free_hour() -> Value {
    let start = next_number() as i64 * 60;
    minutes(start, start + 60)
}

#[test]
fn the_table_has_a_row_for_every_route_and_no_other() {
    let document: Value = serde_json::from_str(&nearby::openapi::document().unwrap()).unwrap();
    let mut routes = BTreeSet::new();
    for (path, operations) in document["paths"].as_object().unwrap() {
        routes.extend(operations.as_object().unwrap().keys().map(|method| format!("{} {path}", method.to_uppercase())));
    }
    let covered = BTreeSet::from_iter(rows().iter().map(|row| format!("{} {}", row.method, row.route)));
    let differences = Vec::from_iter(routes.symmetric_difference(&covered));
    assert!(differences.is_empty(), "in only one of the document and the table: {differences:#?}");
}

#[test]
fn every_actor_gets_what_the_table_says() {
    let (server, _) = server_with_faults();
    let mut scene = Scene::new(&server);
    let mut wrong = Vec::new();
    for row in rows() {
        assert_eq!(row.statuses.len(), ACTORS.len(), "{} {}", row.method, row.route);
        for (actor, expected) in ACTORS.into_iter().zip(&row.statuses) {
            let status = scene.status(&row, actor);
            if status != *expected {
                wrong.push(format!(
                    "{} {} on {} by {actor}: {status}, not {expected}",
                    row.method, row.route, row.thing
                ));
            }
            let has_written = row.method != "GET" && status < 300;
            if has_written && row.uses_up {
                scene = Scene::new(&server);
            } else if has_written
                && row.thing != "-"
                && (actor == "invited" || (actor, row.thing) == ("member", "self"))
            {
                scene.restore_membership(actor);
            }
        }
        // Reporting again replaces the scene's report.
        if row.method == "POST" && row.route.ends_with("/reports") {
            scene.report = text(&all(&server.admin(), "/admin/reports")[0]["id"]);
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
    server.settle();
}

#[test]
fn each_actors_lists_hold_only_what_is_theirs() {
    let server = Server::start();
    let scene = Scene::new(&server);
    server.settle();
    // The counts are in the order of ACTORS, without nobody.
    for (list, expected) in [
        ("/me/listings", [0, 0, 0, 0, 0, 2, 0, 0]),
        ("/me/organizations", [0, 0, 0, 0, 1, 1, 1, 0]),
        ("/me/invitations", [0, 0, 0, 1, 0, 0, 0, 0]),
        ("/me/bookings", [0, 1, 0, 0, 1, 1, 1, 0]),
        ("/me/conversations", [0, 1, 0, 0, 1, 1, 1, 0]),
        ("/me/notifications", [0, 0, 0, 0, 2, 2, 2, 0]),
        ("/me/saved-searches", [0, 0, 0, 0, 0, 1, 0, 0]),
    ] {
        let counts = Vec::from_iter(ACTORS[1..].iter().map(|actor| all(&scene.client(actor), list).len()));
        assert_eq!(counts, expected, "{list}");
    }
    let sees_members = ACTORS.map(|actor| scene.client(actor).get(&scene.shop).expect(200)["members"].is_array());
    assert_eq!(sees_members, [false, false, false, false, true, true, true, true, true]);
}
