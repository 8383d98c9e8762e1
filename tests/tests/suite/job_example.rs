//! The example of docs/jobs.md, compiled and run.

use nearby_domain::ListingId;
use nearby_domain::events::ListingsChanged;
use nearby_domain::message::{Message, Payload};
use nearby_jobs::{Job, JobError, Pool};
use nearby_worker::Worker;
use serde::{Deserialize, Serialize};

// The example starts here.
#[derive(Serialize, Deserialize)]
struct AnnounceListings {
    ids: Vec<ListingId>,
}

impl Payload for AnnounceListings {
    const KIND: &'static str = "announce_listings";
}

impl Job<Worker> for AnnounceListings {
    async fn run(self, worker: &Worker) -> Result<(), JobError> {
        for listing in worker.outbox.store().listings(&self.ids).await? {
            println!("new: {:?}", listing.value.content.title);
        }
        Ok(())
    }
}
// The example ends here.

#[test]
fn the_manual_shows_this_example_and_it_runs() {
    let source = include_str!("job_example.rs");
    let example =
        source.split("// The example starts here.\n").nth(1).unwrap().split("// The example ends").next().unwrap();
    assert!(include_str!("../../../docs/jobs.md").contains(example));

    let server =
        crate::harness::Server::with_faults(crate::harness::Engine::Embedded, &crate::harness::Faults::seeded(1));
    let id = server.load(["Saw".into()])[0].parse().unwrap();
    let folder = tempfile::tempdir().unwrap();
    let done = server.inside(async |outbox| {
        let registry =
            nearby_worker::registry().on(|event: ListingsChanged| Some(AnnounceListings { ids: event.created }));
        let index = std::sync::Arc::new(nearby_tantivy::TantivyIndex::open(folder.path()).unwrap());
        let pool = Pool::new(
            registry,
            Worker { outbox: outbox.clone(), index, index_rate: None, cache: None },
            outbox.store().clone(),
            1,
        );
        pool.run_batch(&[Message::new(&AnnounceListings { ids: vec![id] }).to_body()], None).await
    });
    assert_eq!(done, [true]);
}
