//! Work that a response does not wait for, and that Lambda must not freeze halfway.

use std::time::Duration;

use tokio_util::task::TaskTracker;

const MOST_AT_ONCE: usize = 256;

#[derive(Clone, Debug)]
pub struct BackgroundTasks(TaskTracker);

impl Default for BackgroundTasks {
    fn default() -> Self {
        let tasks = TaskTracker::new();
        // A closed tracker still takes tasks, and can be waited on whenever it is empty.
        tasks.close();
        Self(tasks)
    }
}

impl BackgroundTasks {
    /// The work is dropped if too much is under way.
    pub fn spawn(&self, work: impl Future<Output = ()> + Send + 'static) {
        if self.0.len() < MOST_AT_ONCE {
            self.0.spawn(work);
        }
    }

    /// Waits for the tasks, and returns whether all of them finished in time.
    pub async fn finish(&self, within: Duration) -> bool {
        tokio::time::timeout(within, self.0.wait()).await.is_ok()
    }
}
