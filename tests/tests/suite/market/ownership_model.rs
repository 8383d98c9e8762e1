//! Random joins, leaves, moves and erasures, against a model of who owns what.

use std::collections::BTreeSet;

use proptest::prelude::*;
use proptest::test_runner::{RngSeed, TestRunner};

use super::*;

const USERS: usize = 4;
const SHOPS: usize = 2;

/// Users, shops and listings are numbers. A `by` of `None` is whoever has the right, so that most steps succeed.
#[derive(Clone, Copy, Debug)]
enum Step {
    Add { by: Option<usize>, shop: usize, user: usize },
    Accept { shop: usize, user: usize },
    Decline { shop: usize, user: usize },
    Remove { by: Option<usize>, shop: usize, user: usize },
    List { user: usize, shop: Option<usize> },
    Move { by: Option<usize>, listing: usize, to: Option<usize> },
    Erase { user: usize },
}

fn step() -> impl Strategy<Value = Step> {
    let by = || prop::option::weighted(0.4, 0..USERS);
    let place = || prop::option::weighted(0.7, 0..SHOPS);
    prop_oneof![
        5 => (by(), 0..SHOPS, 0..USERS).prop_map(|(by, shop, user)| Step::Add { by, shop, user }),
        2 => (0..SHOPS, 0..USERS).prop_map(|(shop, user)| Step::Accept { shop, user }),
        1 => (0..SHOPS, 0..USERS).prop_map(|(shop, user)| Step::Decline { shop, user }),
        2 => (by(), 0..SHOPS, 0..USERS).prop_map(|(by, shop, user)| Step::Remove { by, shop, user }),
        6 => (0..USERS, place()).prop_map(|(user, shop)| Step::List { user, shop }),
        4 => (by(), 0..100usize, place()).prop_map(|(by, listing, to)| Step::Move { by, listing, to }),
        1 => (0..USERS).prop_map(|user| Step::Erase { user }),
    ]
}

/// One that is gone has no members.
struct Shop {
    path: String,
    owner: usize,
    members: Vec<usize>,
    invited: BTreeSet<usize>,
}

impl Shop {
    fn accept(&mut self, user: usize) {
        if self.invited.contains(&user) && self.invited.contains(&self.owner) {
            self.owner = user;
        }
        self.invited.remove(&user);
    }

    fn remove(&mut self, user: usize) {
        self.members.retain(|member| *member != user);
        self.invited.remove(&user);
        let heir = self.members.iter().find(|member| !self.invited.contains(member)).or(self.members.first());
        if let Some(heir) = heir.filter(|_| self.owner == user) {
            self.owner = *heir;
        }
    }
}

/// Always a draft, so that only those who manage it can read it.
struct Listing {
    path: String,
    author: Option<usize>,
    shop: Option<usize>,
}

struct Model<'a> {
    server: &'a Server,
    names: Vec<String>,
    users: Vec<Client>,
    shops: Vec<Shop>,
    listings: Vec<Listing>,
    deleted: Vec<String>,
}

impl<'a> Model<'a> {
    fn new(server: &'a Server) -> Self {
        let suffix = next_number();
        let names = Vec::from_iter((0..USERS).map(|user| format!("user-{user}-{suffix}")));
        let shop = |owner: usize| Shop {
            path: found(server, &names[owner], json!({"name": "Shop"}), &[]),
            owner,
            members: vec![owner],
            invited: BTreeSet::new(),
        };
        let shops = (0..SHOPS).map(shop).collect();
        let users = names.iter().map(|name| server.user(name)).collect();
        Self { server, names, users, shops, listings: Vec::new(), deleted: Vec::new() }
    }

    fn manages(&self, user: usize, listing: &Listing) -> bool {
        listing.shop.map_or(listing.author == Some(user), |shop| self.shops[shop].members.contains(&user))
    }

    fn organization_id(&self, shop: Option<usize>) -> Value {
        json!(shop.map(|shop| id_in(&self.shops[shop].path)))
    }

    fn may_list_under(&self, user: usize, shop: Option<usize>) -> bool {
        shop.is_none_or(|shop| self.shops[shop].members.contains(&user))
    }

    /// Sends the step, checks that it is allowed exactly if the model allows it, and follows it.
    fn apply(&mut self, step: Step) {
        let check = |status: u16, is_allowed: bool| {
            assert!(status < 500 && (status < 300) == is_allowed, "{step:?} got {status}");
            is_allowed
        };
        match step {
            Step::Add { by, shop, user } => {
                let shop = &mut self.shops[shop];
                let by = by.unwrap_or(shop.owner);
                let reply = self.users[by].put(&format!("{}/members/{}", shop.path, self.names[user]), Value::Null);
                if check(reply.status, by == shop.owner && !shop.members.is_empty()) {
                    if !shop.members.contains(&user) {
                        shop.members.push(user);
                        shop.invited.insert(user);
                    }
                    shop.accept(by);
                }
            }
            Step::Accept { shop, user } => {
                let shop = &mut self.shops[shop];
                let reply =
                    self.users[user].post(&format!("/me/invitations/{}/accept", id_in(&shop.path)), Value::Null);
                if check(reply.status, shop.members.contains(&user)) {
                    shop.accept(user);
                }
            }
            Step::Decline { shop, user } => {
                let shop = &mut self.shops[shop];
                let reply = self.users[user].delete(&format!("/me/invitations/{}", id_in(&shop.path)));
                if check(reply.status, shop.invited.contains(&user)) {
                    shop.remove(user);
                }
            }
            Step::Remove { by, shop, user } => {
                let shop = &mut self.shops[shop];
                let by = by.unwrap_or(user);
                let reply = self.users[by].delete(&format!("{}/members/{}", shop.path, self.names[user]));
                let must_stay = user == shop.owner && !shop.invited.contains(&user);
                if check(reply.status, !shop.members.is_empty() && (by == user || by == shop.owner) && !must_stay) {
                    shop.remove(user);
                }
            }
            Step::List { user, shop } => {
                let body = json!({"status": "draft", "organization_id": self.organization_id(shop)});
                let reply = self.users[user].post("/products", with(in_berlin("Drill"), body));
                if check(reply.status, self.may_list_under(user, shop)) {
                    let path = format!("/listings/product/{}", text(&reply.json["id"]));
                    self.listings.push(Listing { path, author: Some(user), shop });
                    shop.into_iter().for_each(|shop| self.shops[shop].accept(user));
                }
            }
            Step::Move { .. } if self.listings.is_empty() => {}
            Step::Move { by, listing, to } => {
                let at = listing % self.listings.len();
                let listing = &self.listings[at];
                let from = listing.shop;
                let owner = from.map(|shop| self.shops[shop].owner).or(listing.author).unwrap();
                let by = by.unwrap_or(owner);
                let reply = self.users[by].patch(&listing.path, json!({"organization_id": self.organization_id(to)}));
                let may_move = if to == from { self.manages(by, listing) } else { by == owner };
                if check(reply.status, may_move && self.may_list_under(by, to)) {
                    if to != from {
                        self.listings[at].shop = to;
                        self.listings[at].author = Some(owner);
                    }
                    from.into_iter().chain(to).for_each(|shop| self.shops[shop].accept(by));
                }
            }
            Step::Erase { user } => {
                self.users[user].delete("/me").expect(202);
                self.server.settle();
                self.shops.iter_mut().for_each(|shop| shop.remove(user));
                for listing in self.listings.iter_mut().filter(|listing| listing.author == Some(user)) {
                    listing.author = None;
                }
            }
        }
        let shops = &self.shops;
        let has_no_owner = |listing: &mut Listing| {
            listing.shop.map_or(listing.author.is_none(), |shop| shops[shop].members.is_empty())
        };
        self.deleted.extend(self.listings.extract_if(.., has_no_owner).map(|listing| listing.path));
    }

    fn assert_server_agrees(&self) {
        self.server.settle();
        let admin = self.server.admin();
        for path in &self.deleted {
            admin.get(path).expect(404);
        }
        for shop in &self.shops {
            let shown = admin.get(&shop.path).json;
            let members = Vec::from_iter(shop.members.iter().map(|member| &self.names[*member]));
            let expected =
                if members.is_empty() { json!([null, null]) } else { json!([self.names[shop.owner], members]) };
            assert_eq!(json!([shown["owner_id"], shown["members"]]), expected);
        }
        for listing in &self.listings {
            let shown = admin.get(&listing.path).expect(200);
            let organization_id = self.organization_id(listing.shop);
            let author = listing.author.map(|author| json!(self.names[author]));
            assert_eq!(shown["organization_id"], organization_id);
            assert_eq!(shown["user_name"], json!(author));
            assert_eq!(shown["user_id"], author.unwrap_or(organization_id));
        }
        for (user, client) in self.users.iter().enumerate() {
            let ids = |list, field| BTreeSet::from_iter(all(client, list).iter().map(|entry| text(&entry[field])));
            let shops = |is_invited: bool| {
                let is_in = |shop: &&Shop| shop.members.contains(&user) && shop.invited.contains(&user) == is_invited;
                BTreeSet::from_iter(self.shops.iter().filter(is_in).map(|shop| id_in(&shop.path).to_owned()))
            };
            assert_eq!(ids("/me/organizations", "id"), shops(false), "user {user}");
            assert_eq!(ids("/me/invitations", "organization_id"), shops(true), "user {user}");
            let mut own = BTreeSet::new();
            for listing in &self.listings {
                let manages = self.manages(user, listing);
                assert_eq!(client.get(&listing.path).status, if manages { 200 } else { 404 }, "user {user}");
                own.extend((manages && listing.author == Some(user)).then(|| id_in(&listing.path).to_owned()));
            }
            assert_eq!(ids("/me/listings", "id"), own, "user {user}");
        }
    }
}

#[test]
fn rights_and_lists_follow_random_joins_leaves_moves_and_erasures() {
    let (server, _) = server_with_faults();
    let config = ProptestConfig {
        cases: 10,
        max_shrink_iters: 100,
        rng_seed: RngSeed::Fixed(15),
        failure_persistence: None,
        ..ProptestConfig::default()
    };
    let outcome = TestRunner::new(config).run(&prop::collection::vec(step(), 0..60), |steps| {
        let mut model = Model::new(&server);
        steps.into_iter().for_each(|step| model.apply(step));
        model.assert_server_agrees();
        Ok(())
    });
    outcome.unwrap();
}
