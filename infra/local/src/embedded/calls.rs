//! Answers the calls that have queued up. Their writes share a commit, and so one wait for the disk.

use dynoxide::storage::Storage;
use dynoxide::{DynoxideError, Result, actions};
use pollster::block_on;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::atomically;
use super::shortcuts::{Reads, Writes};

#[derive(Clone, Copy)]
pub struct Call<'a> {
    pub operation: &'a str,
    pub body: &'a [u8],
}

/// Gives `answered` each call's position and answer as soon as that is known, and a write's once it is on disk.
pub fn answer_all(storage: &Storage, calls: &[Call<'_>], mut answered: impl FnMut(usize, Result<Vec<u8>>)) {
    let mut shared = Vec::new();
    for (at, call) in calls.iter().enumerate() {
        match Writes::in_call(*call) {
            Some(writes) => shared.push((at, writes)),
            None => answered(at, answer_alone(storage, *call)),
        }
    }
    if shared.is_empty() {
        return;
    }
    let written: Result<Vec<bool>> = atomically(storage, || shared.iter().map(|(_, it)| it.apply(storage)).collect());
    for (nth, (at, writes)) in shared.iter().enumerate() {
        let answer = match &written {
            Ok(written) if written[nth] => Ok(writes.answer.into()),
            Ok(_) => answer_in_full(storage, calls[*at]),
            Err(error) => Err(DynoxideError::InternalServerError(error.to_string())),
        };
        answered(*at, answer);
    }
}

fn answer_alone(storage: &Storage, call: Call<'_>) -> Result<Vec<u8>> {
    let quick = Reads::in_call(call).and_then(|reads| reads.answer(storage).transpose());
    quick.unwrap_or_else(|| answer_in_full(storage, call))
}

/// Without a shortcut.
pub fn answer_in_full(storage: &Storage, call: Call<'_>) -> Result<Vec<u8>> {
    macro_rules! run {
        ($action:ident) => {
            in_json(call.body, |request| block_on(actions::$action::execute(storage, request)))
        };
    }
    match call.operation {
        "GetItem" => run!(get_item),
        "PutItem" => run!(put_item),
        "UpdateItem" => run!(update_item),
        "DeleteItem" => run!(delete_item),
        "BatchGetItem" => run!(batch_get_item),
        "BatchWriteItem" => run!(batch_write_item),
        "Query" => run!(query),
        // Its token is not kept, since no answer gets lost in process.
        "TransactWriteItems" => run!(transact_write_items),
        "CreateTable" => run!(create_table),
        "DescribeTimeToLive" => run!(describe_time_to_live),
        "UpdateTimeToLive" => run!(update_time_to_live),
        other => Err(DynoxideError::ValidationException(format!("the embedded store does not do {other}"))),
    }
}

fn in_json<Q: DeserializeOwned, A: Serialize>(body: &[u8], action: impl FnOnce(Q) -> Result<A>) -> Result<Vec<u8>> {
    let malformed = |error: serde_json::Error| DynoxideError::SerializationException(error.to_string());
    serde_json::to_vec(&action(serde_json::from_slice(body).map_err(malformed)?)?).map_err(malformed)
}
