//! Sends a DynamoDB request through a boxed future.
//!
//! An `async fn` is compiled again in every crate that awaits it, and the SDK's are large. Behind a box each is
//! compiled once, here.

use aws_sdk_dynamodb::error::SdkError;
use aws_sdk_dynamodb::operation::{
    batch_get_item, batch_write_item, delete_item, get_item, put_item, query, transact_write_items, update_item,
};
use futures::future::BoxFuture;

pub trait SendBoxed {
    type Output;
    type Error;

    /// Use it in place of the request's own `send`.
    fn send_boxed(self) -> BoxFuture<'static, Result<Self::Output, SdkError<Self::Error>>>;
}

macro_rules! send_boxed {
    ($operation:ident, $request:ident, $output:ident, $error:ident) => {
        impl SendBoxed for $operation::builders::$request {
            type Output = $operation::$output;
            type Error = $operation::$error;

            fn send_boxed(self) -> BoxFuture<'static, Result<Self::Output, SdkError<Self::Error>>> {
                Box::pin(self.send())
            }
        }
    };
}

send_boxed!(batch_get_item, BatchGetItemFluentBuilder, BatchGetItemOutput, BatchGetItemError);
send_boxed!(batch_write_item, BatchWriteItemFluentBuilder, BatchWriteItemOutput, BatchWriteItemError);
send_boxed!(delete_item, DeleteItemFluentBuilder, DeleteItemOutput, DeleteItemError);
send_boxed!(get_item, GetItemFluentBuilder, GetItemOutput, GetItemError);
send_boxed!(put_item, PutItemFluentBuilder, PutItemOutput, PutItemError);
send_boxed!(query, QueryFluentBuilder, QueryOutput, QueryError);
send_boxed!(transact_write_items, TransactWriteItemsFluentBuilder, TransactWriteItemsOutput, TransactWriteItemsError);
send_boxed!(update_item, UpdateItemFluentBuilder, UpdateItemOutput, UpdateItemError);
