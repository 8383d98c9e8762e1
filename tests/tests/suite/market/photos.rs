//! Uploaded photos: what is stored, for how long, and how it travels.

use nearby_domain::limits::{PHOTO_BYTES, UPLOADS_PER_DAY, URLS};
use nearby_store::Transaction;
use nearby_store::photos::UploadCount;

use super::*;
use crate::harness::Fault;

pub const CAMERA_JPEG: &[u8] = include_bytes!("../../../fixtures/photos/camera.jpg");
const EXIF_OR_XMP: u8 = 0xe1;

/// Returns the photo's `url`.
fn upload(user: &Client) -> String {
    text(&user.upload(CAMERA_JPEG).expect(201)["url"])
}

fn status_of(server: &Server, url: &str) -> u16 {
    Client::new(&server.url).get(url).status
}

fn showing(urls: &[&String]) -> Value {
    with(in_berlin("Lamp"), json!({"images": urls}))
}

fn stored_files(server: &Server) -> Vec<Vec<u8>> {
    let folders = std::fs::read_dir(server.data_dir().join("photos")).unwrap();
    let files = folders.flat_map(|folder| std::fs::read_dir(folder.unwrap().path()).unwrap());
    files.map(|file| std::fs::read(file.unwrap().path()).unwrap()).collect()
}

/// The markers of a JPEG's segments before its pixels.
fn segments(jpeg: &[u8]) -> Vec<u8> {
    let mut markers = Vec::new();
    let mut at = 2;
    while jpeg[at + 1] != 0xda {
        markers.push(jpeg[at + 1]);
        at += 2 + usize::from(u16::from_be_bytes([jpeg[at + 2], jpeg[at + 3]]));
    }
    markers
}

#[test]
fn a_stored_photo_is_upright_and_holds_no_exif_or_other_metadata() {
    let server = Server::start();
    let image = server.user("ann").upload(CAMERA_JPEG).expect(201);
    assert_eq!([&image["width"], &image["height"]], [64, 96]);
    assert!(text(&image["url"]).ends_with(&format!("/full.jpg#{}", text(&image["placeholder"]))));
    assert!(segments(CAMERA_JPEG).contains(&EXIF_OR_XMP));
    let stored = stored_files(&server);
    assert_eq!(stored.len(), 2);
    for field in ["url", "thumbnail_url"] {
        let served = Client::new(&server.url).get(&text(&image[field]));
        assert_eq!(served.header("content-type"), "image/jpeg");
        assert_eq!(served.header("cache-control"), "public, max-age=31536000, immutable");
        assert_eq!(served.header("x-content-type-options"), "nosniff");
        assert!(stored.contains(&served.body));
        // The JFIF header, the frame, and the tables for quantization and for Huffman codes.
        assert!(segments(&served.body).iter().all(|marker| [0xe0, 0xc0, 0xdb, 0xc4].contains(marker)));
        assert!(served.body.ends_with(b"\xff\xd9"));
    }
}

#[test]
fn a_refused_upload_names_its_cause_and_stores_nothing() {
    let server = Server::start();
    let mut bomb = CAMERA_JPEG.to_vec();
    let frame = bomb.windows(4).position(|marker| marker == b"\xff\xc2\0\x11").unwrap();
    bomb[frame + 5..frame + 9].fill(0xfe);
    for (body, status, code, cause) in [
        (&b"<svg xmlns=\"http://www.w3.org/2000/svg\"/>"[..], 415, "unsupported_media_type", "SVG"),
        (b"\0\0\0\x18ftypheic\0\0\0\0mif1heic", 415, "unsupported_media_type", "HEIC"),
        (&CAMERA_JPEG[..CAMERA_JPEG.len() - 20], 400, "invalid_image", "cut short"),
        (b"", 400, "invalid_image", "empty"),
        (&bomb, 413, "too_large", "65278 × 65278 pixels"),
        (&vec![0xff; PHOTO_BYTES + 1], 413, "too_large", "4194304 bytes"),
    ] {
        let refusal = server.user("ann").upload(body).expect(status);
        assert!(refusal["code"] == code && text(&refusal["error"]).contains(cause), "{refusal}");
    }
    assert!(!server.data_dir().join("photos").exists());
    assert!(whole_table(&server).iter().all(|record| !record.contains("\"ann\"")));
}

#[test]
fn concurrent_uploads_stop_exactly_at_the_daily_limit() {
    let (server, _) = server_with_faults();
    server.inside(async |outbox| {
        let until = Timestamp::now() + SignedDuration::from_hours(1);
        let mut transaction = Transaction::default();
        transaction.put(&UploadCount { user_id: "ann".into(), uploads: UPLOADS_PER_DAY - 2, until });
        outbox.commit(transaction).await.unwrap();
    });
    let ann = server.user("ann");
    let mut statuses = std::thread::scope(|scope| {
        [(); 4].map(|()| scope.spawn(|| ann.upload(CAMERA_JPEG).status)).map(|upload| upload.join().unwrap())
    });
    statuses.sort();
    assert_eq!(statuses, [201, 201, 429, 429]);
    assert!((1..=3_600).contains(&ann.upload(CAMERA_JPEG).header("retry-after").parse::<u32>().unwrap()));
    assert_eq!(stored_files(&server).len(), 4);
    upload(&server.user("bob"));
}

#[test]
fn a_photo_is_deleted_a_day_after_the_last_listing_showed_it() {
    let (server, _) = server_with_faults();
    let ann = server.user("ann");
    let [unused, removed, shared, with_host] = [(); 4].map(|()| upload(&ann));
    let statuses = || [&unused, &removed, &shared, &with_host].map(|url| status_of(&server, url));
    let first = ann.list("/products", showing(&[&removed, &shared]));
    let draft = json!({"status": "draft"});
    let second = ann.list("/products", with(showing(&[&shared, &format!("https://example.com{with_host}")]), draft));
    server.settle();
    let due_within = |hours| {
        let time = Timestamp::now() + SignedDuration::from_hours(hours);
        server.inside(async |outbox| outbox.store().scheduled_by(time, 100).await.unwrap().len())
    };
    assert_eq!([due_within(23), due_within(25)], [0, 4]);
    assert_eq!(server.nobody().get("/search?q=lamp").expect(200)["results"][0]["images"], json!([removed, shared]));
    run_scheduled_jobs(&server, "expire_photo");
    assert_eq!(statuses(), [404, 200, 200, 200]);

    ann.patch(&first, json!({"images": []})).expect(200);
    server.settle();
    assert_eq!(statuses(), [404, 200, 200, 200]);
    run_scheduled_jobs(&server, "expire_photo");
    assert_eq!(statuses(), [404, 404, 200, 200]);

    ann.delete(&second).expect(204);
    server.settle();
    run_scheduled_jobs(&server, "expire_photo");
    assert!(stored_files(&server).is_empty());
    assert!(whole_table(&server).iter().all(|record| !record.contains("\"partition\":\"photo")));
}

#[test]
fn a_photo_that_is_put_back_before_its_release_has_run_is_kept() {
    let (server, faults) = server_with_faults();
    let ann = server.user("ann");
    let url = upload(&ann);
    let listing = ann.list("/products", showing(&[&url]));
    server.settle();
    faults.set(Fault::DropMessage, 1.0);
    ann.patch(&listing, json!({"images": []})).expect(200);
    ann.patch(&listing, json!({"images": [url]})).expect(200);
    faults.set(Fault::DropMessage, 0.0);
    server.sweep_now();
    server.settle();
    run_scheduled_jobs(&server, "expire_photo");
    assert_eq!(status_of(&server, &url), 200);
}

#[test]
fn a_batch_may_fill_every_listing_with_photos() {
    let server = Server::start();
    let urls = || {
        let path = |_| nearby_domain::photo::PhotoFile::Full.path(nearby_domain::ids::PhotoId::fresh());
        Vec::from_iter((0..URLS).map(path))
    };
    let rows = || (0..8).map(|n| json!({"title": "Lamp", "external_id": n.to_string(), "images": urls()}));
    assert_eq!(server.load(rows()), server.load(rows()));
    assert_eq!(whole_table(&server).iter().filter(|record| record.contains("\"listing#")).count(), 8 * URLS);
}

#[test]
fn erasure_deletes_a_users_photos_also_from_a_listing_that_stays() {
    let server = Server::start();
    let [gone, other] = ["zelda", "other"].map(|user| server.user(user));
    let shop = found(&server, "other", json!({"name": "Shop"}), &["zelda"]);
    let [personal, for_shop, _unused] = [(); 3].map(|()| upload(&gone));
    let others = upload(&other);
    gone.list("/products", showing(&[&personal]));
    let kept = gone.list("/products", with(under(&shop, "Drill"), json!({"images": [for_shop, others]})));
    gone.delete("/me").expect(202);
    server.settle();
    assert_eq!([&personal, &for_shop, &others].map(|url| status_of(&server, url)), [404, 404, 200]);
    assert_eq!(stored_files(&server).len(), 2);
    assert_eq!(other.get(&kept).expect(200)["images"], json!([others]));
    assert_no_trace(&server, "zelda");
}

#[test]
fn a_backup_carries_photos_with_their_owners_and_their_expiry() {
    let old = Server::start();
    let [shown, unused] = [(); 2].map(|()| upload(&old.user("ann")));
    let listing = old.user("ann").list("/products", showing(&[&shown]));
    old.settle();
    let (new, _) = server_with_faults();
    let file = back_up(&old);

    let whole = std::fs::read_to_string(&file).unwrap();
    let lines = Vec::from_iter(whole.lines().filter(|line| !line.contains("\"card.jpg\"")));
    std::fs::write(format!("{file}.cut"), lines.join("\n")).unwrap();
    let refused = new.command(&["restore", &format!("{file}.cut")]);
    assert!(String::from_utf8_lossy(&refused.stderr).contains("lacks some of its 4 photo files"), "{refused:?}");

    let restored = new.command(&["restore", &file, "--user", "ann=sub-a"]);
    assert!(restored.status.success(), "{restored:?}");
    assert_eq!(new.nobody().get(&listing).expect(200)["images"], json!([shown]));
    assert_eq!(Client::new(&new.url).get(&shown).body, Client::new(&old.url).get(&shown).body);
    assert_eq!(stored_files(&new).len(), 4);
    run_scheduled_jobs(&new, "expire_photo");
    assert_eq!([status_of(&new, &shown), status_of(&new, &unused)], [200, 404]);
    new.user("sub-a").delete("/me").expect(202);
    new.settle();
    assert!(stored_files(&new).is_empty());
}

#[test]
fn photos_survive_an_export_and_an_import() {
    let server = Server::start();
    let urls = [upload(&server.admin()), "https://example.com/a,b.jpg".to_owned(), upload(&server.admin())];
    let id = &server.load([json!({"title": "Lamp", "external_id": "lamp", "images": urls})])[0];
    let listing = format!("/listings/product/{id}");
    let file = server.data_dir().join("listings.csv").to_str().unwrap().to_owned();
    let exported = server.command(&["export", "--output", &file]);
    assert!(exported.status.success(), "{exported:?}");
    server.admin().patch(&listing, json!({"images": []})).expect(200);
    let imported = server.command(&["import", &file]);
    assert!(imported.status.success(), "{imported:?}");
    assert_eq!(server.admin().get(&listing).expect(200)["images"], json!(urls));
}
