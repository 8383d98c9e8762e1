//! Runs the sweeper on a thread of its own. Among the requests' tasks, each sweep would hold a search up for milliseconds.

use std::time::{Duration, Instant};

use jiff::Timestamp;
use nearby_jobs::Outbox;
use tokio::runtime::Builder;
use tokio_util::sync::CancellationToken;

use crate::memory;

const SWEEP_EVERY: Duration = Duration::from_secs(1);
const SWEEPS_BETWEEN_INSPECTIONS: u32 = 60;

/// The future ends with the thread, and dropping it stops the thread too.
pub fn start(outbox: Outbox, stop: &CancellationToken) -> std::io::Result<impl Future<Output = ()> + use<>> {
    let runtime = Builder::new_current_thread().enable_all().on_thread_park(memory::give_back_now_and_then).build()?;
    let stop = stop.child_token();
    let stop_when_dropped = stop.clone().drop_guard();
    let thread = tokio::task::spawn_blocking(move || runtime.block_on(stop.run_until_cancelled(keep_sweeping(outbox))));
    Ok(async move {
        let _panic_is_logged = thread.await;
        drop(stop_when_dropped);
    })
}

async fn keep_sweeping(outbox: Outbox) {
    // The channels of the last run are gone, so nothing in the outbox is on its way.
    let mut swept = outbox.sweep(Timestamp::MAX).await.map(|swept| swept.sent);
    let mut pause = SWEEP_EVERY;
    for round in (1..=SWEEPS_BETWEEN_INSPECTIONS).cycle() {
        if let Err(error) = &swept {
            tracing::warn!(%error, "the outbox could not be swept");
        }
        tokio::time::sleep(pause).await;
        let began = Instant::now();
        swept = nearby_sweeper::sweep(&outbox).await;
        // Reading a long outbox again and again would take from the work that shortens it.
        pause = (began.elapsed() * 20).clamp(SWEEP_EVERY, 10 * SWEEP_EVERY);
        if round == SWEEPS_BETWEEN_INSPECTIONS {
            swept = swept.and(nearby_sweeper::inspect(&outbox).await.map(|()| 0));
        }
    }
}
