//! Nearby's answer cache, in memory and on DynamoDB.
