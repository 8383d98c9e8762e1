//! Answers the calls that have queued up. Their writes share a commit, and so one wait for the disk.

use dynoxide::storage::Storage;
use dynoxide::{DynoxideError, Result, actions};
use pollster::block_on;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::call::Call;
use super::shortcuts::{Reads, Writes};
use super::stamp::Stamp;
use super::transaction::atomically;

/// Gives `answered` each call's position and answer as soon as that is known, and a write's once it is on disk.
pub fn answer_all(
    storage: &Storage,
    stamp: Option<&Stamp>,
    calls: &[Call<'_>],
    mut answered: impl FnMut(usize, Result<Vec<u8>>),
) {
    let mut shared = Vec::new();
    for (at, call) in calls.iter().enumerate() {
        match Writes::in_call(*call) {
            Some(writes) => shared.push((at, writes)),
            None => answered(at, answer_alone(storage, stamp, *call)),
        }
    }
    if shared.is_empty() {
        return;
    }
    let written = atomically(storage, || {
        let written: Vec<bool> = shared.iter().map(|(_, writes)| writes.apply(storage)).collect::<Result<_>>()?;
        if let Some(stamp) = stamp.filter(|_| written.contains(&true)) {
            stamp.renew(storage)?;
        }
        Ok(written)
    });
    update_copy(storage, stamp);
    for (nth, (at, writes)) in shared.iter().enumerate() {
        let answer = match &written {
            Ok(written) if written[nth] => Ok(writes.answer.into()),
            Ok(_) => answer_alone(storage, stamp, calls[*at]),
            Err(error) => Err(DynoxideError::InternalServerError(error.to_string())),
        };
        answered(*at, answer);
    }
}

fn answer_alone(storage: &Storage, stamp: Option<&Stamp>, call: Call<'_>) -> Result<Vec<u8>> {
    if let Some(answer) = Reads::in_call(call).and_then(|reads| reads.answer(storage).transpose()) {
        return answer;
    }
    let changes_before = storage.conn().total_changes();
    let answer = answer_in_full(storage, call);
    if let Some(stamp) = stamp.filter(|_| answer.is_ok() && storage.conn().total_changes() != changes_before) {
        if let Err(error) = stamp.renew_afterwards(storage) {
            tracing::debug!(%error, "the table keeps its stamp until the next commit");
        }
        update_copy(storage, Some(stamp));
    }
    answer
}

fn update_copy(storage: &Storage, stamp: Option<&Stamp>) {
    if let Some(Err(error)) = stamp.map(|stamp| stamp.update_copy(storage)) {
        tracing::debug!(%error, "the index's stamp is out of date, so a start now would rebuild the index");
    }
}

/// Has dynoxide answer the call, without a shortcut.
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
        // The idempotency token is ignored, since no answer gets lost within one process.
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
