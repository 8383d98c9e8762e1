//! Nearby's records and outbox on DynamoDB.
