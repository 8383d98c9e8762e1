//! Nearby's HTTP plumbing: identity, errors, bodies and limits.
