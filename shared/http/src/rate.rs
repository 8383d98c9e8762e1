//! Per-user write rates, counted in the cache table so that all processes agree.

use nearby_cache::CacheTable;
use nearby_domain::{Actor, Code, Problem};

use crate::{ApiError, ApiResult};

pub const DEFAULT_WRITES_PER_MINUTE: u32 = 600;

pub struct WriteLimiter {
    counters: CacheTable,
    per_minute: u32,
}

impl WriteLimiter {
    pub fn new(counters: CacheTable, per_minute: u32) -> Self {
        Self { counters, per_minute }
    }

    /// Admins are exempt. While the table is down, so is everyone.
    pub async fn charge(&self, actor: &Actor, writes: u32) -> ApiResult<()> {
        if actor.is_admin || writes == 0 {
            return Ok(());
        }
        let now = nearby_domain::now().as_second();
        let next_minute = (now / 60 + 1) * 60;
        if self.counters.add_to_counter(&actor.id, writes, next_minute).await <= Some(self.per_minute.into()) {
            return Ok(());
        }
        let message = format!("You may make {} writes a minute. Try again shortly.", self.per_minute);
        Err(ApiError::from(Problem::new(Code::RateLimited, message)).retry_after(next_minute - now))
    }
}
