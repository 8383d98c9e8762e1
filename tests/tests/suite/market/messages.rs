//! Conversations and blocks.

use super::*;
use crate::harness::Fault;

/// Oldest first.
#[track_caller]
fn entries(client: &Client, conversation: &str) -> Vec<Value> {
    all(client, &format!("{conversation}/messages")).into_iter().rev().collect()
}

#[track_caller]
fn unread(client: &Client) -> Value {
    client.get("/me/conversations").expect(200)["unread"].clone()
}

/// Polls one path, as the web app does.
struct Poller<'a> {
    client: &'a Client,
    path: String,
    tag: String,
}

impl<'a> Poller<'a> {
    fn new(client: &'a Client, path: &str) -> Self {
        Self { tag: client.get(path).header("etag").to_owned(), client, path: path.to_owned() }
    }

    #[track_caller]
    fn has_news(&mut self) -> bool {
        let reply = self.client.with("if-none-match", &self.tag).get(&self.path);
        assert!([200, 304].contains(&reply.status), "{reply:?}");
        self.tag = reply.header("etag").to_owned();
        reply.status == 200
    }
}

#[test]
fn a_conversation_is_listed_read_and_outlives_its_listing() {
    let server = Server::start();
    let [olga, carl, dora] = ["olga", "carl", "dora"].map(|user| server.user(user));
    let bike = olga.list("/products", in_berlin("Bike"));
    let with_carl = ask(&carl, &bike, "Is it still there?");
    let with_dora = ask(&dora, &bike, "Hello");
    assert_eq!(ask(&carl, &bike, "I can come today"), with_carl);
    let listed = all(&olga, "/me/conversations");
    assert_eq!(
        column(&listed, "buyer"),
        json!([{"user_id": "carl", "name": "carl"}, {"user_id": "dora", "name": "dora"}])
    );
    assert_eq!(column(&listed, "unread"), json!([2, 1]));
    assert_eq!(listed[0]["last_message"], json!({"role": "buyer", "text": "I can come today"}));
    assert_eq!([unread(&olga), unread(&carl)], [3, 0]);

    assert_eq!(olga.post(&format!("{with_carl}/read"), json!({"up_to": 1})).expect(200), json!({"unread": 1}));
    assert_eq!(olga.post(&format!("{with_dora}/read"), Value::Null).expect(200), json!({"unread": 0}));
    assert_eq!(olga.post(&format!("{with_dora}/read"), json!({"up_to": 99})).expect(200), json!({"unread": 0}));
    assert_eq!(unread(&olga), 1);

    olga.delete(&bike).expect(204);
    server.settle();
    assert_eq!(say(&olga, &with_carl, "Sorry, it is gone"), 201);
    assert_eq!([unread(&olga), unread(&carl)], [0, 1]);
    assert_eq!(column(&entries(&carl, &with_carl), "user_id"), json!(["carl", "carl", "olga"]));
    assert_eq!(carl.get(&with_carl).expect(200)["listing_title"], "Bike");
    carl.post(&format!("{bike}/messages"), json!({"text": "Hello?"})).expect(404);
    for words in [" ", &"x".repeat(2_001)] {
        assert_eq!(carl.post(&format!("{with_carl}/messages"), json!({"text": words})).expect(400)["field"], "text");
    }
    for list in ["/me/conversations", &format!("{with_carl}/messages")] {
        assert_eq!(carl.get(&format!("{list}?cursor=nonsense")).expect(400)["field"], "cursor");
    }
}

#[test]
fn twenty_messages_sent_at_once_arrive_in_one_order_for_both_sides() {
    let (server, faults) = server_with_faults();
    let [olga, carl] = ["olga", "carl"].map(|user| server.user(user));
    let bike = olga.list("/products", in_berlin("Bike"));
    faults.set(Fault::TransactionConflict, 0.1);
    let started = at_once(20, |number| ask(&carl, &bike, &format!("Question {number}")));
    let conversation = &started[0];
    assert!(started.iter().all(|other| other == conversation), "{started:?}");
    let sent = at_once(20, |number| {
        let body = json!({"text": format!("Message {number}")});
        [&olga, &carl][number % 2].post(&format!("{conversation}/messages"), body).expect(201)
    });

    let seen = entries(&olga, conversation);
    assert_eq!(seen, entries(&carl, conversation));
    assert_eq!(column(&seen, "number"), json!(Vec::from_iter(1..=40)));
    for message in sent {
        assert_eq!(seen[message["number"].as_u64().unwrap() as usize - 1]["text"], message["text"]);
    }
    assert_eq!([all(&olga, "/me/conversations").len(), all(&carl, "/me/conversations").len()], [1, 1]);
}

#[test]
fn a_retry_with_its_key_sends_nothing_twice() {
    let server = Server::start();
    let [olga, carl] = ["olga", "carl"].map(|user| server.user(user));
    let bike = olga.list("/products", in_berlin("Bike"));
    let once = carl.with("idempotency-key", "once");
    let send = || once.post(&format!("{bike}/messages"), json!({"text": "Hello"})).expect(201);
    let answers = at_once(5, |_| send());
    assert!(answers.iter().all(|answer| *answer == answers[0]), "{answers:?}");
    olga.delete(&bike).expect(204);
    assert_eq!(send(), answers[0]);

    let conversation = format!("/conversations/{}", text(&answers[0]["conversation_id"]));
    assert_eq!(say(&once, &conversation, "Another text"), 409);
    assert_eq!([0, 1].map(|_| say(&olga.with("idempotency-key", "once"), &conversation, "Hi")), [201; 2]);
    assert_eq!(column(&entries(&carl, &conversation), "text"), json!(["Hello", "Hi"]));
}

#[test]
fn a_poll_gets_304_until_what_it_shows_changes() {
    let server = Server::start();
    let [olga, carl, dora] = ["olga", "carl", "dora"].map(|user| server.user(user));
    let van = olga.list("/services", in_berlin("Van"));
    let conversation = ask(&carl, &van, "Hello");
    let mut pollers = [
        Poller::new(&olga, "/me/conversations"),
        Poller::new(&carl, "/me/conversations"),
        Poller::new(&carl, &format!("{conversation}/messages")),
    ];
    let tag = pollers[2].tag.clone();
    let mut news = || pollers.each_mut().map(Poller::has_news);
    assert_eq!(news(), [false; 3]);
    dora.with("if-none-match", &tag).get(&format!("{conversation}/messages")).expect(403);
    olga.post(&format!("{conversation}/read"), json!({})).expect(200);
    assert_eq!(news(), [true, false, false]);
    say(&olga, &conversation, "Hi");
    assert_eq!(news(), [true; 3]);
    let booking = book(&carl, &van, minutes(0, 60));
    assert_eq!(news(), [false, false, true]);
    set_status(&olga, &booking, "confirmed");
    assert_eq!(news(), [false, false, true]);
    olga.delete("/me").expect(202);
    server.settle();
    assert_eq!(news(), [true; 3]);
    assert_eq!(news(), [false; 3]);
}

#[test]
fn the_buyers_bookings_stand_between_the_messages() {
    let server = Server::start();
    let [olga, carl, dora] = ["olga", "carl", "dora"].map(|user| server.user(user));
    let van = olga.list("/services", in_berlin("Van"));
    let earlier = book(&carl, &van, minutes(0, 60));
    book(&carl, &olga.list("/services", in_berlin("Trailer")), minutes(0, 60));
    let conversation = ask(&carl, &van, "Later would suit me better");
    book(&dora, &van, minutes(60, 120));
    let later = book(&carl, &van, minutes(120, 180));
    say(&olga, &conversation, "Done");
    assert_eq!([set_status(&olga, &earlier, "declined"), set_status(&olga, &later, "confirmed")], [200; 2]);

    let seen = entries(&carl, &conversation);
    assert_eq!(column(&seen, "kind"), json!(["booking", "message", "booking", "message"]));
    assert_eq!(column(&seen, "status"), json!(["declined", null, "confirmed", null]));
    assert_eq!(seen[2]["id"], id_in(&later));
    assert_eq!(unread(&carl), 1);
}

#[test]
fn an_organizations_members_share_its_conversations_while_they_belong() {
    let server = Server::start();
    let [olga, mia, carl] = ["olga", "mia", "carl"].map(|user| server.user(user));
    let shop = found(&server, "olga", json!({"name": "Shop"}), &["mia"]);
    let own = mia.list("/products", in_berlin("Lamp"));
    let drill = mia.list("/products", under(&shop, "Drill"));
    let conversation = ask(&carl, &drill, "Hello");
    ask(&carl, &own, "Hello");
    let titles = |client: &Client| column(&client.all_pages("/me/conversations?limit=1"), "listing_title");
    assert_eq!([titles(&mia), titles(&olga)], [json!(["Lamp", "Drill"]), json!(["Drill"])]);
    assert_eq!([unread(&mia), unread(&olga)], [2, 1]);
    assert_eq!(say(&mia, &conversation, "Hi"), 201);
    assert_eq!([unread(&mia), unread(&olga)], [1, 0]);
    assert_eq!(carl.get(&conversation).expect(200)["seller"], json!({"organization_id": id_in(&shop), "name": "Shop"}));

    mia.delete(&format!("{shop}/members/mia")).expect(204);
    assert_eq!(titles(&mia), json!(["Lamp"]));
    mia.get(&format!("{conversation}/messages")).expect(403);

    olga.patch(&drill, json!({"organization_id": null})).expect(200);
    assert_ne!(ask(&carl, &drill, "Is it yours now?"), conversation);
    olga.delete(&shop).expect(204);
    assert_eq!(say(&carl, &conversation, "Anyone there?"), 409);
    assert_eq!(entries(&carl, &conversation).len(), 2);
}

#[test]
fn a_block_stops_messages_both_ways_until_it_is_lifted() {
    let server = Server::start();
    let [olga, mia, carl] = ["olga", "mia", "carl"].map(|user| server.user(user));
    let shop = found(&server, "olga", json!({"name": "Shop"}), &["mia"]);
    let with_mia = ask(&carl, &mia.list("/products", in_berlin("Lamp")), "Hello");
    let with_shop = ask(&carl, &olga.list("/products", under(&shop, "Drill")), "Hello");
    for (blocker, blocked) in [(&mia, "carl"), (&carl, "mia")] {
        let block = format!("/me/blocks/{blocked}");
        assert_eq!([0, 1].map(|_| blocker.put(&block, Value::Null).status), [204; 2]);
        assert_eq!(column(&all(blocker, "/me/blocks"), "user_id"), json!([blocked]));
        for (sender, conversation) in [(&carl, &with_mia), (&mia, &with_mia), (&carl, &with_shop), (&olga, &with_shop)]
        {
            assert_eq!(say(sender, conversation, "Hello"), 403);
            assert_eq!(sender.get(conversation).expect(200)["can_write"], false);
        }
        let sofa = mia.list("/products", in_berlin("Sofa"));
        assert_eq!(carl.post(&format!("{sofa}/messages"), json!({"text": "Hello"})).expect(403)["field"], "blocked");
        assert_eq!(blocker.get(&with_mia).expect(200)["blocked_user_ids"], json!([blocked]));
        assert_eq!(server.user(blocked).get(&with_mia).expect(200)["blocked_user_ids"], json!([]));
        ask(&carl, &olga.list("/products", in_berlin("Olga's own")), "Hello");
        blocker.delete(&block).expect(204);
        assert_eq!([say(&carl, &with_mia, "Hello"), say(&carl, &with_shop, "Hello")], [201; 2]);
    }
}

#[test]
fn an_admin_reads_a_conversation_only_while_it_is_reported() {
    let server = Server::start();
    let [olga, pest] = ["olga", "pest"].map(|user| server.user(user));
    let admin = server.admin();
    let conversation = ask(&pest, &olga.list("/products", in_berlin("Bike")), "Send me your bank details");
    let messages = format!("{conversation}/messages");
    admin.get(&messages).expect(403);
    for reason in ["spam", "fraud"] {
        olga.post(&format!("{conversation}/reports"), json!({"reason": reason})).expect(201);
    }
    let reports = all(&admin, "/admin/reports");
    assert_eq!(column(&reports, "reason"), json!(["fraud"]));
    assert_eq!([&reports[0]["kind"], &reports[0]["conversation_id"]], ["conversation", id_in(&conversation)]);
    assert_eq!([&reports[0]["listing_title"], &reports[0]["copy"]["user_id"]], ["Bike", "pest"]);
    assert_eq!(column(&entries(&admin, &conversation), "text"), json!(["Send me your bank details"]));
    assert_eq!(unread(&olga), 1);

    admin.put("/admin/bans/pest", Value::Null).expect(200);
    assert_eq!(say(&pest, &conversation, "Well?"), 403);
    let report = format!("/admin/reports/{}", text(&reports[0]["id"]));
    admin.patch(&report, json!({"resolution": "suspended"})).expect(400);
    admin.patch(&report, json!({"resolution": "handled"})).expect(200);
    admin.get(&messages).expect(403);
}

#[test]
fn new_conversations_have_a_daily_cap_that_requests_at_once_cannot_pass() {
    let server = Server::start();
    let carl = server.user("carl");
    let ids = server.load((0..56).map(|number| json!(format!("Thing {number}"))));
    let start = |id: &String| carl.post(&format!("/listings/product/{id}/messages"), json!({"text": "Hello"}));
    let today = || Timestamp::now().as_second() / 86_400;
    let first_day = today();
    assert!(ids[..46].iter().all(|id| start(id).status == 201));
    let replies = at_once(10, |number| start(&ids[46 + number]));
    let refused = Vec::from_iter(replies.iter().filter(|reply| reply.status != 201));
    // The count starts again at midnight.
    assert!(refused.len() == 6 || today() != first_day, "{replies:?}");
    assert!(refused.iter().all(|reply| reply.status == 429 && reply.header("retry-after").parse::<u32>().is_ok()));
    start(&ids[0]).expect(201);
    assert_eq!(all(&carl, "/me/conversations").len(), 56 - refused.len());
}

#[test]
fn erasure_takes_a_users_words_and_name_out_of_every_conversation() {
    let server = Server::start();
    let [gone, olga, carl] = ["zelda", "olga", "carl"].map(|user| server.user(user));
    let as_buyer = ask(&gone.with("idempotency-key", "once"), &olga.list("/products", in_berlin("Bike")), "I am zelda");
    say(&olga, &as_buyer, "Kept words");
    (0..90).for_each(|_| assert_eq!(say(&gone, &as_buyer, "Still zelda"), 201));
    let as_seller = ask(&carl, &gone.list("/products", in_berlin("Lamp of zelda")), "Kept words");
    let own_shop = found(&server, "zelda", json!({"name": "zelda Ltd"}), &[]);
    let as_owner = ask(&carl, &gone.list("/products", under(&own_shop, "Saw of zelda")), "Kept words");
    let shop = found(&server, "olga", json!({"name": "Shop"}), &["zelda"]);
    let as_member = ask(&carl, &olga.list("/products", under(&shop, "Drill")), "Kept words");
    for (conversation, words) in
        [(&as_seller, "From zelda"), (&as_owner, "From zelda"), (&as_member, "We open at nine")]
    {
        assert_eq!(say(&gone, conversation, words), 201);
        carl.post(&format!("{conversation}/reports"), json!({"reason": "rude"})).expect(201);
    }
    gone.post(&format!("{as_buyer}/reports"), json!({"reason": "says zelda"})).expect(201);
    gone.delete(&format!("{shop}/members/zelda")).expect(204);
    gone.put("/me/blocks/pest", Value::Null).expect(204);

    gone.delete("/me").expect(202);
    server.settle();
    assert_no_trace(&server, "zelda");
    assert!(all(&gone, "/me/conversations").is_empty());
    for (other, conversation) in [(&olga, &as_buyer), (&carl, &as_seller), (&carl, &as_owner)] {
        assert_eq!(column(&entries(other, conversation), "text"), json!(["Kept words"]));
        assert_eq!([say(other, conversation, "Hello?"), gone.get(conversation).status], [409, 403]);
    }
    assert_eq!(column(&entries(&carl, &as_member), "text"), json!(["Kept words", "We open at nine"]));
    assert_eq!([unread(&olga), unread(&carl)], [0, 1]);
    server.admin().get(&as_buyer).expect(403);

    for user in [&olga, &carl] {
        user.delete("/me").expect(202);
    }
    server.settle();
    let table = whole_table(&server);
    let traces = Vec::from_iter(table.iter().filter(|record| record.contains("\"conversation")));
    assert!(traces.is_empty(), "{traces:#?}");
}

#[test]
fn a_backup_carries_conversations_blocks_and_favourites_to_new_user_ids() {
    let old = Server::start();
    let [olga, carl] = ["olga", "carl"].map(|user| old.user(user));
    let bike = olga.list("/products", with(in_berlin("Bike"), json!({"price": 100})));
    let conversation = ask(&carl, &bike, "Hello");
    olga.put("/me/blocks/pest", Value::Null).expect(204);
    carl.put(&format!("/me/favourites/{}", id_in(&bike)), Value::Null).expect(204);
    old.settle();

    let new = Server::start();
    let restored =
        new.command(&["restore", &back_up(&old), "--user", "olga=o", "--user", "carl=c", "--user", "pest=p"]);
    assert!(restored.status.success(), "{restored:?}");
    let [olga, carl, pest] = ["o", "c", "p"].map(|user| new.user(user));
    assert_eq!(ask(&carl, &bike, "Hello again"), conversation);
    assert_eq!(column(&entries(&olga, &conversation), "user_id"), json!(["c", "c"]));
    assert_eq!(column(&all(&olga, "/me/conversations"), "unread"), json!([2]));
    pest.post(&format!("{bike}/messages"), json!({"text": "Hello"})).expect(403);
    olga.patch(&bike, json!({"price": 90})).expect(200);
    new.settle();
    assert_eq!(column(&all(&carl, "/me/favourites"), "title"), json!(["Bike"]));
    assert_eq!(column(&all(&carl, "/me/notifications"), "kind"), json!(["price_drop"]));
}
