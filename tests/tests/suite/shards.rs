//! An OpenSearch index with several shards, and the way from an index by id to one by region.

use nearby_domain::Listing;
use nearby_index::{Card, Document, IndexReader, IndexState, IndexWriter, Searcher, Target};
use serde_json::{Value, json};

use crate::harness::{Client, Engine, Server, eventually, opensearch_nodes, with_shards};
use crate::oracle::{listing, search};

/// Each lies in the middle of a region of its own.
const LONGITUDES: [f64; 8] = [1.5, 13.5, 25.5, 37.5, 49.5, 61.5, 73.5, 85.5];
const LATITUDE: f64 = 52.5;

fn row(title: &str, lng: f64) -> Value {
    json!({"type": "product", "title": title, "category": "Hats", "location": {"lat": LATITUDE, "lng": lng}})
}

fn near(lng: f64) -> String {
    format!("lat={LATITUDE}&lng={lng}&max_distance_km=25")
}

async fn total(index: &dyn IndexReader, query: &str) -> u64 {
    let thesaurus = Default::default();
    Searcher::new(index, &thesaurus, nearby_domain::now()).search(&search(query)).await.unwrap().value.total
}

#[test]
fn a_listing_lies_only_where_its_latest_version_does_in_whatever_order_they_are_written() {
    for url in opensearch_nodes() {
        with_shards(&Engine::on_node(&url), 8, async |reader, writer| {
            let versions = |first: Listing| {
                let moved = |(version, lng)| Listing { id: first.id, version, ..listing(row("Hat", lng)) };
                Vec::from_iter((1..).zip(LONGITUDES).map(moved).map(|listing| Document::of(&listing)))
            };
            let in_order = versions(listing(row("Hat", 0.0)));
            let reversed = versions(listing(row("Hat", 0.0)));
            let deleted = versions(listing(row("Hat", 0.0)));
            writer.write(vec![Document::deleted(deleted[0].id)], Target::Live).await.unwrap();
            for at in [0, 3, 5, 7] {
                let documents = vec![in_order[at].clone(), reversed[7 - at].clone(), deleted[at].clone()];
                writer.write(documents, Target::Live).await.unwrap();
                assert_eq!(total(reader, "").await, 2);
            }
            let racing = versions(listing(row("Hat", 0.0)));
            let writes = racing.into_iter().map(|document| writer.write(vec![document], Target::Live));
            futures::future::try_join_all(writes).await.unwrap();
            assert_eq!(total(reader, "").await, 3);
            assert_eq!(total(reader, &near(LONGITUDES[7])).await, 3);

            writer.write(vec![Document::deleted(in_order[0].id)], Target::Live).await.unwrap();
            assert_eq!(total(reader, "").await, 2);
        });
    }
}

#[test]
fn after_a_reindex_into_shards_a_search_visits_only_its_region() {
    for url in opensearch_nodes() {
        let mut server = Server::on(Engine::on_node(&url), &["--no-cache"]);
        let ids = server.load(LONGITUDES.into_iter().flat_map(|lng| vec![row("Woollen hat", lng); 3]));
        server.restart_with_variable("NEARBY_INDEX_SHARDS", "8");
        assert!(server.command(&["reindex"]).status.success());
        let Engine::OpenSearch { index: alias, .. } = &server.engine else { unreachable!() };
        let searches_by_shard = || {
            let stats = Client::new(&url).get(&format!("/{alias}/_stats/search?level=shards")).expect(200);
            let index = stats["indices"].as_object().unwrap().values().next().unwrap();
            let shards = index["shards"].as_object().unwrap().values();
            Vec::from_iter(shards.map(|copies| copies[0]["search"]["query_total"].as_u64().unwrap()))
        };
        eventually("the index has 8 shards", || searches_by_shard().len() == 8);
        server.settle();

        let before = searches_by_shard();
        for words in ["", "hat", "woollen+hat"] {
            assert_eq!(server.nobody().titles(&format!("q={words}&{}", near(LONGITUDES[2]))).len(), 3);
        }
        assert_eq!(searches_by_shard().iter().zip(before).filter(|(after, before)| *after != before).count(), 1);

        let place = json!({"location": {"lat": LATITUDE, "lng": LONGITUDES[5]}});
        server.admin().patch(&format!("/listings/product/{}", ids[0]), place).expect(200);
        server.settle();
        let found = [near(LONGITUDES[0]), near(LONGITUDES[5]), "limit=50".into()];
        assert_eq!(found.map(|query| server.nobody().titles(&query).len()), [2, 4, 24]);
    }
}

#[test]
fn a_long_card_comes_back_as_it_was() {
    for url in opensearch_nodes() {
        with_shards(&Engine::on_node(&url), 2, async |_, writer| {
            let mut hat = row("Hat", 0.0);
            hat["description"] = "Тёплая шапка, barely worn. ".repeat(100).trim().into();
            let hat = listing(hat);
            writer.write(vec![Document::of(&hat)], Target::Live).await.unwrap();
            assert_eq!(writer.cards(&[hat.id]).await.unwrap(), [Card::of(&hat)]);
        });
    }
}

#[test]
fn an_index_of_the_first_layout_is_searched_and_written_until_it_is_rebuilt() {
    for url in opensearch_nodes() {
        let engine = Engine::on_node(&url);
        let Engine::OpenSearch { index: alias, .. } = &engine else { unreachable!() };
        let node = Client::new(&url);
        let index = engine.opensearch_with_shards(4).unwrap();
        let runtime = tokio::runtime::Runtime::new().unwrap();
        runtime.block_on(index.begin_rebuild("2000")).unwrap();
        let mut current = node.get(&format!("/{alias}--2000")).expect(200)[format!("{alias}--2000")].take();
        node.delete(&format!("/{alias}--2000")).expect(200);
        let mut fields = current["mappings"]["properties"].take();
        for later in ["property_values", "spec_numbers", "area", "region", "version"] {
            fields.as_object_mut().unwrap().remove(later).unwrap();
        }
        fields["location"] = json!({"type": "geo_point"});
        let mappings = json!({"dynamic": "strict", "_meta": {"format": 1002}, "properties": fields});
        let settings = &current["settings"]["index"];
        let settings =
            json!({"number_of_shards": 4, "analysis": settings["analysis"], "similarity": settings["similarity"]});
        let earlier = json!({"settings": settings, "mappings": mappings, "aliases": {alias: {}}});
        node.put(&format!("/{alias}--2001"), earlier).expect(200);

        let by_size = "spec.size.min=1&sort=price_asc&facets=price,spec.size";
        assert_eq!(runtime.block_on(total(&index, by_size)), 0);
        let hat = |at: u32| {
            let mut hat = row("Hat", LONGITUDES[0]);
            hat["specifications"] = json!({"size": 58, at.to_string(): at});
            Document::of(&listing(hat))
        };
        let hats = Vec::from_iter((0..20).map(hat));
        let queries = [by_size, &near(LONGITUDES[0]), &format!("q=hat&{}", near(LONGITUDES[0])), "bbox=1,52,2,53"];
        let totals = || queries.map(|query| runtime.block_on(total(&index, query)));
        runtime.block_on(index.write(hats.clone(), Target::Live)).unwrap();
        assert_eq!(totals(), [20; 4]);
        assert_eq!(runtime.block_on(index.state()).unwrap(), IndexState::Outdated);
        let mapping = node.get(&format!("/{alias}/_mapping")).expect(200)[format!("{alias}--2001")].take();
        let field_count = |fields: &Value| fields.as_object().unwrap().len();
        assert_eq!(field_count(&mapping["mappings"]["properties"]), field_count(&fields) + 2);

        runtime.block_on(index.begin_rebuild("2002")).unwrap();
        runtime.block_on(index.write(vec![hat(20)], Target::Live)).unwrap();
        assert_eq!(totals(), [21; 4]);
        runtime.block_on(index.write(hats, Target::Rebuild)).unwrap();
        runtime.block_on(index.finish_rebuild("2002")).unwrap();
        assert_eq!(totals(), [21; 4]);
        assert_eq!(runtime.block_on(index.state()).unwrap(), IndexState::Ready);
        node.get(&format!("/{alias}--2001")).expect(404);
        engine.delete_index();
    }
}
