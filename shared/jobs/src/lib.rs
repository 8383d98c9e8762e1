//! Nearby's jobs, queues and worker pool.
