use super::*;
use crate::harness::Fault;

fn slots(client: &Client, listing: &str, from: impl ToString, to: impl ToString) -> Value {
    client.get(&format!("{listing}/slots?from={}&to={}", from.to_string(), to.to_string())).expect(200)["results"]
        .clone()
}

fn daily(from: &str, to: &str, closed: &[String]) -> Value {
    let weekly =
        ["mon", "tue", "wed", "thu", "fri", "sat", "sun"].map(|day| json!({"day": day, "from": from, "to": to}));
    with(
        in_berlin("Van"),
        json!({"availability_schedule": {"timezone": "Europe/Berlin", "weekly": weekly, "closed": closed}}),
    )
}

#[test]
fn of_fifty_overlapping_requests_exactly_one_is_taken() {
    let (server, faults) = server_with_faults();
    let customers = Vec::from_iter((0..50).map(|number| server.user(&format!("customer-{number}"))));
    for chance in [0.0, 0.15] {
        let bookings = server.user("owner").list("/services", in_berlin("Van")) + "/bookings";
        faults.set(Fault::TransactionConflict, chance);
        // All differ and share one hour; some reach back into the week before.
        let mut statuses =
            at_once(50, |at| customers[at].post(&bookings, minutes(25 - at as i64, 90 + at as i64)).status);
        statuses.sort();
        assert_eq!(statuses, [[201].as_slice(), &[409; 49]].concat());
    }
    // One request may be through before any conflict strikes, so more follow until some have.
    let van = server.user("owner").list("/services", in_berlin("Van")) + "/bookings";
    for hour in (0..).take_while(|_| faults.times_struck(Fault::TransactionConflict) < 5) {
        let mut statuses = at_once(4, |at| customers[at].post(&van, minutes(hour * 60, hour * 60 + 30)).status);
        statuses.sort();
        assert_eq!(statuses, [201, 409, 409, 409]);
    }
}

#[test]
fn random_actions_never_leave_two_live_bookings_overlapping() {
    let (server, faults) = server_with_faults();
    let owner = server.user("owner");
    let van = owner.list("/services", in_berlin("Van"));
    faults.set(Fault::TransactionConflict, 0.05);
    let live = || {
        let mut bookings = all(&owner, "/me/bookings");
        bookings.retain(|booking| booking["status"] != "declined" && booking["status"] != "cancelled");
        bookings.sort_by_key(|booking| text(&booking["start"]));
        Vec::from_iter(bookings.iter().map(|booking| (text(&booking["start"]), text(&booking["end"]))))
    };
    let mut refused = 0;
    for round in 0..6 {
        let refusals = at_once(4, |number| {
            let mut random = fastrand::Rng::with_seed(round * 4 + number as u64);
            let customer = server.user(&format!("c{number}"));
            let mut own = Vec::from_iter(all(&customer, "/me/bookings").iter().map(|booking| text(&booking["id"])));
            let statuses = (0..8).map(|_| match random.choice(own.clone()).filter(|_| random.bool()) {
                Some(id) => {
                    let status = random.choice(["confirmed", "declined", "cancelled", "completed"]).unwrap();
                    set_status(
                        if status == "cancelled" { &customer } else { &owner },
                        &format!("/bookings/{id}"),
                        status,
                    )
                }
                None => {
                    let start = random.i64(-40..40) * 15;
                    let reply =
                        customer.post(&format!("{van}/bookings"), minutes(start, start + random.i64(1..6) * 15));
                    own.extend(reply.json["id"].as_str().map(str::to_owned));
                    reply.status
                }
            });
            statuses
                .inspect(|status| assert!([200, 201, 409].contains(status), "{status}"))
                .filter(|status| *status == 409)
                .count()
        });
        refused += refusals.iter().sum::<usize>();
        let live = live();
        assert!(live.windows(2).all(|pair| pair[0].1 <= pair[1].0), "{live:?}");
        // What is free is exactly what the live bookings leave.
        let edges = live.into_iter().flat_map(|(start, end)| [start, end]);
        let edges =
            Vec::from_iter([minute(-900).to_string()].into_iter().chain(edges).chain([minute(900).to_string()]));
        let gaps = edges.chunks(2).filter(|gap| gap[0] < gap[1]).map(|gap| json!({"start": gap[0], "end": gap[1]}));
        assert_eq!(slots(&owner, &van, minute(-900), minute(900)), Value::from_iter(gaps));
    }
    assert!(refused > 10 && live().len() > 5, "the actions were too tame: {refused} refused");
}

#[test]
fn opening_hours_follow_the_local_clock_when_it_changes() {
    let hours_of = |from: &str, to: &str, start: &str, end: &str| {
        let listing = crate::oracle::listing(with(daily(from, to, &[]), json!({"type": "service"})));
        let range = serde_json::from_value(json!({"start": start, "end": end})).unwrap();
        json!(nearby_market_core::calendar::openings(&listing, range))
    };
    assert_eq!(
        hours_of("22:00", "04:00", "2027-03-27T12:00:00Z", "2027-03-28T12:00:00Z"),
        json!([{"start": "2027-03-27T21:00:00Z", "end": "2027-03-28T02:00:00Z"}])
    );
    let hours = |start: &str, end: &str| hours_of("13:00", "18:00", start, end);
    assert_eq!(
        hours("2027-03-27T00:00:00Z", "2027-03-29T00:00:00Z"),
        json!([
            {"start": "2027-03-27T12:00:00Z", "end": "2027-03-27T17:00:00Z"},
            {"start": "2027-03-28T11:00:00Z", "end": "2027-03-28T16:00:00Z"},
        ])
    );
    assert_eq!(
        column(hours("2027-10-30T00:00:00Z", "2027-11-01T00:00:00Z").as_array().unwrap(), "start"),
        json!(["2027-10-30T11:00:00Z", "2027-10-31T12:00:00Z"])
    );
}

#[test]
fn opening_hours_may_run_past_midnight() {
    let server = Server::start();
    let customer = server.user("customer");
    let year = Timestamp::now().in_tz("UTC").unwrap().year() + 2;
    let at = |time| format!("{year}-01-{time}:00Z");
    let span = |start, end| json!({"start": at(start), "end": at(end)});
    let bar = server.user("owner").list("/services", daily("22:00", "03:00", &[format!("{year}-01-11")]));
    // The night before a closed day runs to its end, and the night that starts on it is off.
    let nights = json!([span("10T00:00", "10T02:00"), span("10T21:00", "11T02:00"), span("12T21:00", "13T00:00")]);
    assert_eq!(slots(&customer, &bar, at("10T00:00"), at("13T00:00")), nights);
    book(&customer, &bar, span("10T22:00", "11T00:30"));
    book(&customer, &bar, span("11T01:00", "11T02:00"));
    for (start, end) in [("10T01:30", "10T02:30"), ("12T00:00", "12T01:00"), ("11T00:00", "11T01:00")] {
        customer.post(&format!("{bar}/bookings"), span(start, end)).expect(409);
    }
}

#[test]
fn slots_are_the_schedule_less_closed_days_bookings_and_notice() {
    let server = Server::start();
    let owner = server.user("owner");
    let customer = server.user("customer");
    let nobody = server.nobody();
    let year = Timestamp::now().in_tz("UTC").unwrap().year() + 2;
    let day = |day| format!("{year}-01-{day}");
    let at = |time| format!("{year}-01-{time}:00Z");
    let span = |start, end| json!({"start": at(start), "end": at(end)});
    let van = owner.list("/services", daily("13:00", "18:00", &[day(11)]));
    book(&customer, &van, span("10T13:00", "10T14:00"));
    let free = json!([span("10T12:00", "10T13:00"), span("10T14:00", "10T17:00"), span("12T12:00", "12T17:00")]);
    assert_eq!(slots(&nobody, &van, day(10), day(12)), free);
    for (start, end) in [("10T11:30", "10T12:30"), ("11T13:00", "11T14:00"), ("10T16:00", "12T13:00")] {
        assert!(
            text(&customer.post(&format!("{van}/bookings"), span(start, end)).expect(409)["error"])
                .contains("opening hours")
        );
    }
    book(&customer, &van, span("10T14:00", "10T17:00"));

    let always = owner.list("/community", daily("00:00", "24:00", &[]));
    book(&customer, &always, span("10T20:00", "20T08:00"));
    assert_eq!(slots(&nobody, &always, at("20T00:00"), at("23T00:00")), json!([span("20T08:00", "23T00:00")]));

    let notice = owner.list("/services", with(in_berlin("Plumber"), json!({"min_advance_booking_hours": 48})));
    let hours = |count| Timestamp::now() + SignedDuration::from_hours(count);
    let earliest = hours(48);
    let first: Timestamp =
        text(&nobody.get(&format!("{notice}/slots")).expect(200)["results"][0]["start"]).parse().unwrap();
    assert!(earliest <= first && first < hours(49));
    customer.post(&format!("{notice}/bookings"), json!({"start": hours(47), "end": hours(49)})).expect(409);
    book(&customer, &notice, json!({"start": first, "end": hours(50)}));
}

#[test]
fn each_side_moves_a_booking_on_and_hears_of_the_other() {
    let server = Server::start();
    let owner = server.user("owner");
    let member = server.user("member");
    let customer = server.user("customer");
    let van = owner.list("/services", under(&found(&server, "owner", json!({"name": "Vans Ltd"}), &["member"]), "Van"));
    member.post(&format!("{van}/bookings"), minutes(0, 60)).expect(403);
    let booking = book(&customer, &van, with(minutes(0, 60), json!({"message": "A sofa"})));
    let received = &all(&member, "/me/bookings?role=provider")[0];
    let shown =
        ["listing_title", "customer_name", "provider_name", "message", "next_statuses"].map(|field| &received[field]);
    assert_eq!(json!(shown), json!(["Van", "customer", "Vans Ltd", "A sofa", ["confirmed", "declined"]]));
    assert!(all(&member, "/me/bookings?role=customer").is_empty());

    let steps = [
        (&customer, "confirmed", 403),
        (&member, "completed", 409),
        (&member, "confirmed", 200),
        (&owner, "confirmed", 200),
    ];
    for (client, status, answer) in steps {
        assert_eq!(set_status(client, &booking, status), answer, "{status}");
    }
    assert_eq!(column(&all(&customer, "/me/notifications"), "status"), json!(["confirmed"]));
    assert_eq!(column(&all(&member, "/me/notifications"), "status"), json!(["requested"]));

    let completed = completed_booking(&customer, &owner, &van);
    assert_eq!(all(&customer, "/me/notifications")[0]["status"], "completed");
    assert_eq!(set_status(&customer, &completed, "cancelled"), 409);
    owner.delete(&van).expect(204);
    server.settle();
    let statuses = [&booking, &completed].map(|path| customer.get(path).expect(200)["status"].clone());
    assert_eq!(statuses, ["cancelled", "completed"]);
    assert_eq!(customer.get(&booking).expect(200)["listing_title"], "Van");
}

#[test]
fn an_unanswered_request_lapses_and_frees_its_time() {
    let server = Server::start();
    let owner = server.user("owner");
    let customer = server.user("customer");
    let van = owner.list("/services", in_berlin("Van"));
    let mut booking = Value::Null;
    let soon = |seconds| Timestamp::now() + SignedDuration::from_secs(seconds);
    eventually("a request is in before its start", || {
        booking = customer.post(&format!("{van}/bookings"), json!({"start": soon(2), "end": soon(7200)})).json;
        booking["status"] == "requested"
    });
    let booking = format!("/bookings/{}", text(&booking["id"]));
    eventually("it lapses", || customer.get(&booking).expect(200)["lapsed"] == true);
    assert_eq!(set_status(&owner, &booking, "confirmed"), 409);
    assert_eq!(column(&all(&customer, "/me/notifications"), "status"), json!(["declined"]));
    book(&customer, &van, json!({"start": soon(1800), "end": soon(3600)}));
}

#[test]
fn a_customer_holds_only_so_much_unconfirmed() {
    const DAY: i64 = 24 * 60;
    let server = Server::start();
    let [owner, customer] = ["owner", "customer"].map(|user| server.user(user));
    let request = |listing: &str, body| customer.post(&format!("{listing}/bookings"), body);
    let flat = owner.list("/services", in_berlin("Flat"));
    let first = book(&customer, &flat, minutes(0, 90 * DAY));
    assert_eq!(request(&flat, minutes(90 * DAY, 180 * DAY)).expect(409)["field"], "customer");
    assert_eq!(set_status(&owner, &first, "confirmed"), 200);
    let second = book(&customer, &flat, minutes(90 * DAY, 180 * DAY));
    assert_eq!(set_status(&customer, &second, "cancelled"), 200);

    let hour = |at: usize| minutes(at as i64 * 60, at as i64 * 60 + 60);
    let van = owner.list("/services", in_berlin("Van"));
    let mut statuses = at_once(12, |at| request(&van, hour(at)).status);
    statuses.sort();
    assert_eq!(statuses, [[201; 10].as_slice(), &[409; 2]].concat());
    for _ in 0..4 {
        let van = owner.list("/services", in_berlin("Van"));
        (0..10).for_each(|at| drop(book(&customer, &van, hour(at))));
    }
    let one_more = owner.list("/services", in_berlin("Van"));
    assert!(text(&request(&one_more, hour(0)).expect(409)["error"]).contains("at most 50"));
    book(&server.user("another"), &one_more, hour(0));
}

#[test]
fn a_booking_is_completed_only_after_its_start() {
    let server = Server::start();
    let [owner, customer] = ["owner", "customer"].map(|user| server.user(user));
    let van = owner.list("/services", in_berlin("Van"));
    let booking = book(&customer, &van, minutes(0, 60));
    assert_eq!(["confirmed", "completed"].map(|status| set_status(&owner, &booking, status)), [200, 409]);
    assert_eq!(owner.get(&booking).expect(200)["next_statuses"], json!(["cancelled"]));
    completed_booking(&customer, &owner, &van);
}

#[test]
fn bookings_and_slots_end_when_the_listing_expires() {
    let server = Server::start();
    let customer = server.user("customer");
    let van = server.user("owner").list("/services", with(in_berlin("Van"), json!({"expires_at": minute(60)})));
    for late in [minutes(120, 180), minutes(30, 90)] {
        assert_eq!(customer.post(&format!("{van}/bookings"), late).expect(409)["field"], "end");
    }
    assert_eq!(slots(&customer, &van, minute(0), minute(600)), json!([minutes(0, 60)]));
    book(&customer, &van, minutes(0, 60));
}

#[test]
fn a_retry_with_the_same_key_gets_the_same_booking() {
    let server = Server::start();
    let owner = server.user("owner");
    let customer = server.user("customer").with("idempotency-key", "one");
    let van = owner.list("/services", in_berlin("Van"));
    let bookings = at_once(4, |_| book(&customer, &van, minutes(0, 60)));
    assert!(bookings.iter().all(|booking| *booking == bookings[0]));
    assert_eq!(customer.post(&format!("{van}/bookings"), minutes(60, 120)).expect(409)["field"], "idempotency_key");
    assert_eq!(set_status(&owner, &bookings[0], "declined"), 200);
    assert_eq!(book(&customer, &van, minutes(0, 60)), bookings[0]);
    assert_eq!(column(&all(&owner, "/me/bookings"), "status"), json!(["declined"]));
    customer.list("/products", in_berlin("The same key on another route"));
}

#[test]
fn a_batch_cannot_change_the_type_of_a_booked_listing() {
    let server = Server::start();
    let owner = server.user("owner");
    let bodies = ["booked", "free"].map(|id| with(in_berlin("Van"), json!({"external_id": id})));
    let [booked, _] = bodies.clone().map(|body| owner.list("/services", body));
    book(&server.user("customer"), &booked, minutes(0, 60));
    let rows = bodies.map(|body| with(body, json!({"type": "product"})));
    let results = owner.post("/listings/batch", json!({"listings": rows})).expect(200);
    assert_eq!(column(results["results"].as_array().unwrap(), "status"), json!([409, 200]));
    owner.get(&booked).expect(200);
}
