//! What each event mails, to whom and in which words.

use super::*;

#[test]
fn a_burst_of_messages_is_one_mail_and_none_if_it_has_been_read() {
    let Some(site) = Site::start() else { return };
    let [olga, carl, dora] = ["olga", "carl", "dora"].map(|user| site.subscriber(user));
    let bike = olga.list("/products", in_berlin("Bike"));
    let with_carl = ask(&carl, &bike, "Is it still there?");
    assert_eq!(at_once(4, |_| say(&carl, &with_carl, "Hello?")), [201; 4]);
    let with_dora = ask(&dora, &bike, "How old is it?");
    olga.post(&format!("{with_dora}/read"), json!({})).expect(200);
    site.send_waiting_mails();
    let mail = site.mail_to("olga");
    assert_eq!(mail.subject(), "5 new messages: Bike");
    assert_eq!(mail.link("/dashboard/messages/"), format!("{SITE}/dashboard/messages/{}", id_in(&with_carl)));
    assert!(mail.text.contains("From carl") && !mail.text.contains("still there"), "{}", mail.text);
    assert!(!format!("{mail:?}").contains("carl@"));
    site.assert_no_other_mail();

    assert_eq!([say(&olga, &with_carl, "Yes"), say(&olga, &with_dora, "Two years")], [201; 2]);
    dora.put("/me/blocks/olga", Value::Null).expect(204);
    site.send_waiting_mails();
    assert_eq!(site.mail_to("carl").subject(), "New message: Bike");
    site.assert_no_other_mail();
}

#[test]
fn a_message_to_an_organization_is_mailed_to_those_who_still_belong() {
    let Some(site) = Site::start() else { return };
    let [owner, _, leaver] = ["owner", "member", "leaver"].map(|user| {
        let client = site.subscriber(user);
        client.patch("/me/email", json!({"invitations": false})).expect(200);
        client
    });
    let shop = found(&site.server, "owner", json!({"name": "Shop"}), &["member", "leaver"]);
    ask(&site.server.user("carl"), &owner.list("/products", under(&shop, "Drill")), "Hello");
    leaver.delete(&format!("{shop}/members/leaver")).expect(204);
    site.send_waiting_mails();
    for user in ["owner", "member"] {
        assert_eq!(site.mail_to(user).subject(), "New message: Drill");
    }
    site.assert_no_other_mail();
}

#[test]
fn a_lower_price_is_mailed_to_those_who_want_that() {
    let Some(site) = Site::start() else { return };
    let [olga, carl, quiet] = ["olga", "carl", "quiet"].map(|user| site.subscriber(user));
    carl.patch("/me/email", json!({"language": "de"})).expect(200);
    quiet.patch("/me/email", json!({"price_drops": false})).expect(200);
    let bike = olga.list("/products", with(in_berlin("Bike"), json!({"price": 100})));
    for user in [&carl, &quiet] {
        user.put(&format!("/me/favourites/{}", id_in(&bike)), Value::Null).expect(204);
    }
    olga.patch(&bike, json!({"price": 79.5})).expect(200);
    let mail = site.mail_to("carl");
    assert_eq!(mail.subject(), "Preis gesenkt: Bike");
    assert!(mail.text.contains("100 → 79,50 EUR"), "{}", mail.text);
    assert_eq!(mail.link("/listings/"), format!("{SITE}{bike}"));
    site.assert_no_other_mail();
}

#[test]
fn each_side_hears_of_a_booking_in_its_language_and_never_the_others_address() {
    let Some(site) = Site::start() else { return };
    let [ann, boris] = ["ann", "boris"].map(|user| site.subscriber(user));
    boris.patch("/me/email", json!({"language": "ru", "time_zone": "Asia/Tokyo"})).expect(200);
    let booking = book(&boris, &ann.list("/services", in_berlin("Van")), minutes(0, 60));

    let request = site.mail_to("ann");
    assert_eq!(request.subject(), "New booking request: Van");
    assert_eq!(request.header("from"), "Nearby <mail@nearby.example>");
    assert_eq!(request.link("/dashboard/bookings"), format!("{SITE}/dashboard/bookings"));
    assert!(request.text.contains("01:00 (UTC)"), "{}", request.text);
    assert!(!format!("{request:?}").contains("boris@"));

    assert_eq!(set_status(&ann, &booking, "confirmed"), 200);
    let answer = site.mail_to("boris");
    assert_eq!(answer.subject(), "Бронирование подтверждено: Van");
    assert!(answer.html.contains("lang=\"ru\"") && answer.html.contains("10:00 (Asia/Tokyo)"), "{}", answer.html);
    assert!(!format!("{answer:?}").contains("ann@"));
    site.assert_no_other_mail();
}

#[test]
fn an_invitation_is_mailed_and_then_the_members_hear_of_reviews() {
    let Some(site) = Site::start() else { return };
    let [owner, member, quiet] = ["owner", "member", "quiet"].map(|user| site.subscriber(user));
    quiet.patch("/me/email", json!({"invitations": false, "reviews": false})).expect(200);
    let shop = found(&site.server, "owner", json!({"name": "Shop"}), &["quiet"]);
    invite(&owner, &shop, "member");
    let invitation = site.mail_to("member");
    assert_eq!(invitation.subject(), "Invitation to an organization: Shop");
    invitation.link("/dashboard/organizations");

    let van = member.list("/services", under(&shop, "Van"));
    review(&site.server.user("bob"), &van, 4);
    for user in ["owner", "member"] {
        let mail = site.mail_to(user);
        assert_eq!(mail.link("/listings/"), format!("{SITE}{van}"));
        assert!(mail.text.contains("Rated 4 out of 5"), "{}", mail.text);
    }
    site.assert_no_other_mail();
}

#[test]
fn matches_come_at_once_or_in_one_digest_of_what_is_still_there() {
    let Some(site) = Site::start() else { return };
    let [eager, patient, bored] = ["eager", "patient", "bored"].map(|user| site.subscriber(user));
    for user in [&patient, &bored] {
        user.patch("/me/email", json!({"matches": "daily"})).expect(200);
    }
    save_search(&eager, json!({"q": "red canoe"}));
    save_search(&patient, json!({"q": "canoe"}));
    let dropped_search = save_search(&bored, json!({"q": "red"}));
    let seller = site.server.user("seller");
    let red = seller.list("/products", in_berlin("Red canoe"));
    let instant = site.mail_to("eager");
    assert_eq!(instant.subject(), "New match: Red canoe");
    assert_eq!(instant.link("/listings/"), format!("{SITE}{red}"));

    site.server.load((0..24).map(|number| json!(format!("Canoe {number}"))));
    seller.delete(&red).expect(204);
    bored.delete(&dropped_search).expect(204);
    assert_eq!(site.smtp.untaken(), [""; 0]);
    site.send_waiting_mails();
    let digest = site.mail_to("patient");
    assert_eq!(digest.subject(), "New matches for your searches (24)");
    assert_eq!(digest.text.matches("/listings/product/").count(), 19);
    assert!(digest.text.contains("And 5 more") && !digest.text.contains("Red"), "{}", digest.text);
    site.assert_no_other_mail();
}

#[test]
fn past_ten_mails_an_hour_the_rest_share_one() {
    let Some(site) = Site::start() else { return };
    let van = site.subscriber("ann").list("/services", in_berlin("Van"));
    for number in 0..13 {
        review(&site.server.user(&format!("critic{number}")), &van, 3);
        site.server.settle();
    }
    (0..10).for_each(|_| assert_eq!(site.mail_to("ann").subject(), "New review: Van"));
    site.send_waiting_mails();
    assert_eq!(site.mail_to("ann").subject(), "New reviews (3)");
    site.assert_no_other_mail();
}

#[test]
fn users_text_adds_no_header_and_no_markup() {
    let Some(site) = Site::start() else { return };
    let ann = site.subscriber("ann");
    let name = "<img src=x>\r\n\r\n.\r\nQUIT";
    ann.post("/me/saved-searches", json!({"name": name, "params": {"q": "canoe"}})).expect(201);
    site.server.load([json!("Canoe\r\nBcc: eve@example.org\n<a href=\"x\">&amp; =?utf-8?q?=0AX:_y?=")]);
    let mail = site.mail_to("ann");
    assert_eq!(mail.subject(), "New match: Canoe Bcc: eve@example.org <a href=\"x\">&amp; = ?utf-8?q?=0AX:_y?=");
    let mut names = Vec::from_iter(mail.headers.iter().map(|header| header.0.as_str()));
    names.sort_unstable();
    assert_eq!(
        names.join(" "),
        "auto-submitted content-language content-type date from list-unsubscribe list-unsubscribe-post message-id \
         mime-version subject to"
    );
    assert!(mail.text.contains("“<img src=x> . QUIT”"), "{}", mail.text);
    assert!(
        mail.html.contains("&lt;a href=&quot;x&quot;&gt;&amp;amp;") && !mail.html.contains("<img"),
        "{}",
        mail.html
    );
}
