//! Nearby's settings and wiring on AWS Lambda.
