//! Refuses a file whose tables are not laid out as the shortcuts expect.

use anyhow::ensure;
use dynoxide::storage::Storage;
use dynoxide::storage_backend::sql_builders::{GET_SCHEMA_VERSION, SCHEMA_VERSION};

const KNOWN_SCHEMA: u32 = 11;
/// In alphabetical order.
const KNOWN_COLUMNS: &str = "cached_at hash_prefix item_json item_size pk sk";

const _: () = assert!(SCHEMA_VERSION == KNOWN_SCHEMA, "check shortcuts.rs against dynoxide's new schema");

pub fn check(storage: &Storage) -> anyhow::Result<()> {
    let connection = storage.conn();
    let schema: String = connection.query_row(GET_SCHEMA_VERSION, [], |row| row.get(0))?;
    ensure!(schema == KNOWN_SCHEMA.to_string(), "it has schema {schema}, and this release knows only {KNOWN_SCHEMA}");
    for name in storage.list_table_names()? {
        let sql = "SELECT coalesce(group_concat(name, ' ' ORDER BY name), '') FROM pragma_table_info(?1)";
        let columns: String = connection.query_row(sql, [&name], |row| row.get(0))?;
        ensure!(columns == KNOWN_COLUMNS, "its table {name} has the columns `{columns}`, not `{KNOWN_COLUMNS}`");
        let is_plain = storage.get_table_metadata(&name)?.is_some_and(|table| {
            table.gsi_definitions.is_none() && table.lsi_definitions.is_none() && !table.stream_enabled
        });
        ensure!(is_plain, "its table {name} has a secondary index or a stream, which Nearby would not keep current");
    }
    Ok(())
}
