//! SQLite transactions around our own statements.

use dynoxide::storage::Storage;

/// Rolls back after an error or a panic.
pub fn atomically<T>(storage: &Storage, work: impl FnOnce() -> dynoxide::Result<T>) -> dynoxide::Result<T> {
    struct RollBack<'a>(&'a Storage);
    impl Drop for RollBack<'_> {
        fn drop(&mut self) {
            if !self.0.conn().is_autocommit() {
                let _nothing_else_to_try = self.0.rollback();
            }
        }
    }
    storage.begin_transaction()?;
    let _unless_committed = RollBack(storage);
    let outcome = work()?;
    storage.commit()?;
    Ok(outcome)
}
