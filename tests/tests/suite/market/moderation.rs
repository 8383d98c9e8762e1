use super::*;

#[test]
fn admins_work_through_reports_and_an_owner_cannot_lift_a_suspension() {
    let server = Server::start();
    let (owner, admin) = (server.user("owner"), server.admin());
    let [watch, ring] = ["Watch", "Ring"].map(|title| owner.list("/products", in_berlin(title)));
    for (user, listing, reason) in
        [("ann", &watch, "spam"), ("ann", &watch, "fake"), ("bob", &watch, "ugly"), ("ann", &ring, "stolen")]
    {
        server.user(user).post(&format!("{listing}/reports"), json!({"reason": reason})).expect(201);
    }
    let open = all(&admin, "/admin/reports");
    assert_eq!(column(&open, "reason"), json!(["fake", "ugly", "stolen"]));
    for (report, resolution) in open.iter().zip(["suspended", "dismissed"]) {
        admin.patch(&format!("/admin/reports/{}", text(&report["id"])), json!({"resolution": resolution})).expect(200);
    }
    assert_eq!(column(&all(&admin, "/admin/reports?status=resolved"), "resolution"), json!(["dismissed", "suspended"]));
    assert_eq!(owner.patch(&watch, json!({"status": "active"})).json["status"], "suspended");
    server.nobody().get(&watch).expect(404);

    owner.delete(&ring).expect(204);
    server.settle();
    assert!(owner.titles("").is_empty() && all(&admin, "/admin/reports").is_empty());

    admin.patch(&watch, json!({"status": "active", "verified": true, "featured": true})).expect(200);
    assert_eq!(review(&server.user("ann"), &watch, 3), 201);
    assert_eq!(owner.patch(&watch, json!({"price": 9})).expect(200)["verified"], true);
    assert_eq!(owner.patch(&watch, json!({"title": "Gold watch"})).expect(200)["verified"], false);
}
