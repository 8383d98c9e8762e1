//! A random stamp that changes with every commit. It tells whether the table and the index belong together.
//!
//! After each commit the stamp is copied to a file that lies with the index. If either the table or the index is
//! replaced with a copy from another moment, the two stamps differ.

use std::fs::{self, File};
use std::io::{self, Seek, Write};
use std::path::Path;

use dynoxide::Result;
use dynoxide::storage::Storage;
use parking_lot::Mutex;

const CREATE: &str =
    "CREATE TABLE nearby_stamp AS SELECT hex(randomblob(16)) AS latest, hex(randomblob(16)) AS previous";
const RENEW: &str = "UPDATE nearby_stamp SET previous = latest, latest = hex(randomblob(16))";

#[derive(Default)]
pub struct Stamp {
    copy: Mutex<Option<File>>,
}

impl Stamp {
    pub fn exists(storage: &Storage) -> Result<bool> {
        Ok(storage.conn().table_exists(None, "nearby_stamp")?)
    }

    pub fn create(storage: &Storage) -> Result<()> {
        Ok(storage.conn().execute_batch(CREATE)?)
    }

    /// The previous stamp matches too, since a crash can come between a commit and the copy.
    pub fn matches(storage: &Storage, copy: &str) -> Result<bool> {
        Ok(storage.conn().query_row("SELECT ?1 IN (latest, previous) FROM nearby_stamp", [copy], |row| row.get(0))?)
    }

    /// Belongs in the transaction that makes the change.
    pub fn renew(&self, storage: &Storage) -> Result<()> {
        storage.conn().prepare_cached(RENEW)?.execute([])?;
        Ok(())
    }

    /// For a change that dynoxide has committed itself. It does not wait for the disk a second time.
    pub fn renew_afterwards(&self, storage: &Storage) -> Result<()> {
        storage.conn().execute_batch("PRAGMA synchronous = NORMAL")?;
        let renewed = self.renew(storage);
        storage.conn().execute_batch("PRAGMA synchronous = FULL")?;
        renewed
    }

    pub fn keep_copy_in(&self, storage: &Storage, file: &Path) -> io::Result<()> {
        file.parent().map_or(Ok(()), fs::create_dir_all)?;
        *self.copy.lock() = Some(File::options().write(true).create(true).truncate(false).open(file)?);
        self.update_copy(storage)
    }

    /// Overwrites the copy in place, which needs no room, and does not wait for the disk. A copy that is lost only
    /// causes a rebuild.
    pub fn update_copy(&self, storage: &Storage) -> io::Result<()> {
        let Some(copy) = &mut *self.copy.lock() else { return Ok(()) };
        let latest = storage.conn().prepare_cached("SELECT latest FROM nearby_stamp");
        let latest: String = latest.and_then(|mut it| it.query_row([], |row| row.get(0))).map_err(io::Error::other)?;
        copy.rewind()?;
        copy.write_all(latest.as_bytes())
    }
}
