//! Transactions that wait together share a commit, and so one wait for the disk.

use std::sync::mpsc::{self, Sender};

use dynoxide::storage::Storage;
use dynoxide::{DynoxideError, Result};
use parking_lot::Mutex;

use super::atomically;
use super::shortcuts::Writes;

/// Whether a transaction was written, or why the whole commit failed.
type Outcome = std::result::Result<bool, String>;

#[derive(Default)]
pub struct Commits {
    waiting: Mutex<Vec<(Writes, Sender<Outcome>)>>,
}

impl Commits {
    /// As [`Writes::apply`], and on disk once it returns `true`.
    pub fn write(&self, storage: &Mutex<Storage>, writes: Writes) -> Result<bool> {
        let (done, outcome) = mpsc::channel();
        self.waiting.lock().push((writes, done));
        // Whoever gets the table first writes for all who wait.
        self.commit_waiting(&storage.lock());
        outcome
            .recv()
            .unwrap_or_else(|_| Err("a commit panicked".to_owned()))
            .map_err(DynoxideError::InternalServerError)
    }

    fn commit_waiting(&self, storage: &Storage) {
        let waiting = std::mem::take(&mut *self.waiting.lock());
        if waiting.is_empty() {
            return;
        }
        let written: Result<Vec<bool>> =
            atomically(storage, || waiting.iter().map(|(writes, _)| writes.apply(storage)).collect());
        for (at, (_, done)) in waiting.iter().enumerate() {
            let _unheard = done.send(written.as_ref().map(|written| written[at]).map_err(ToString::to_string));
        }
    }
}
