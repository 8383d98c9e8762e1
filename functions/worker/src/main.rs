use std::num::NonZeroU32;
use std::process::ExitCode;
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use anyhow::anyhow;
use aws_lambda_events::sqs::{SqsBatchResponse, SqsEvent};
use lambda_runtime::{Error, LambdaEvent, service_fn};
use nearby_cache::ChangeLog;
use nearby_jobs::{Pool, SqsQueue, TokenBucket};
use nearby_worker::{Integrations, Worker};
use tokio::time::Instant;

/// Left for recording what happened, and for reporting it.
const DEADLINE_MARGIN: Duration = Duration::from_secs(5);

fn main() -> ExitCode {
    nearby_lambda::start("worker", async |aws| {
        let rate =
            aws.settings.optional("NEARBY_INDEX_RATE")?.map_or(Worker::DEFAULT_DOCUMENTS_PER_SECOND, NonZeroU32::get);
        let table = aws.cache_table()?;
        let cache = Some((table.clone(), Arc::new(ChangeLog::new(table))));
        let mut integrations = Integrations::default().with_mailer(aws.mailer()?);
        if let Some(bucket) = aws.photo_bucket()? {
            integrations = integrations.with_photos(bucket);
        }
        let index_rate = Some(TokenBucket::new(rate));
        let worker = Worker { outbox: aws.outbox()?, index: aws.index()?, index_rate, cache };
        let pool = worker.into_pool_with(integrations);
        let jobs_queue = aws.jobs_queue()?;
        lambda_runtime::run(service_fn(|event| run_batch(&pool, &jobs_queue, event)))
            .await
            .map_err(|error| anyhow!(error))
    })
}

async fn run_batch(
    pool: &Pool<Worker>,
    jobs_queue: &SqsQueue,
    event: LambdaEvent<SqsEvent>,
) -> Result<SqsBatchResponse, Error> {
    // `cargo lambda watch` gives a deadline in 1970, which stands for none.
    let time_left = event.context.deadline().duration_since(SystemTime::now()).ok();
    let deadline = time_left.map(|left| Instant::now() + left.saturating_sub(DEADLINE_MARGIN));
    let records = event.payload.records;
    let source = records.first().and_then(|record| record.event_source_arn.as_deref());
    let mut bodies = Vec::from_iter(records.iter().map(|record| record.body.clone().unwrap_or_default()));
    let more = match source.is_some_and(|arn| jobs_queue.has_arn(arn)) {
        true => jobs_queue.receive_more(&bodies).await,
        false => Vec::new(),
    };
    bodies.extend(more.iter().map(|message| message.body.clone()));

    let may_forget = pool.run_batch(&bodies, deadline).await;
    let (of_delivered, of_more) = may_forget.split_at(records.len());
    let finished = more.into_iter().zip(of_more).filter(|(_, may_forget)| **may_forget);
    jobs_queue.delete(&Vec::from_iter(finished.map(|(message, _)| message))).await;
    let mut response = SqsBatchResponse::default();
    for (record, _) in records.into_iter().zip(of_delivered).filter(|(_, may_forget)| !**may_forget) {
        response.add_failure(record.message_id.unwrap_or_default());
    }
    Ok(response)
}
