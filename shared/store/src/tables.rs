//! Creates a table where no template does. The records and the cache have the same keys.

use aws_sdk_dynamodb::error::BuildError;
use aws_sdk_dynamodb::types::{
    AttributeDefinition, BillingMode, KeySchemaElement, KeyType, ScalarAttributeType, TimeToLiveSpecification,
    TimeToLiveStatus,
};

use crate::{Store, StoreError};

impl Store {
    pub async fn create_table_if_missing(&self) -> Result<(), StoreError> {
        let unbuilt = |error: BuildError| StoreError::Unavailable(error.to_string());
        let mut request = self.client.create_table().table_name(&self.table).billing_mode(BillingMode::PayPerRequest);
        for (name, role) in [("pk", KeyType::Hash), ("sk", KeyType::Range)] {
            let attribute = AttributeDefinition::builder().attribute_name(name).attribute_type(ScalarAttributeType::S);
            let key = KeySchemaElement::builder().attribute_name(name).key_type(role);
            request = request
                .attribute_definitions(attribute.build().map_err(unbuilt)?)
                .key_schema(key.build().map_err(unbuilt)?);
        }
        if let Err(error) = request.send().await
            && !error.as_service_error().is_some_and(|error| error.is_resource_in_use_exception())
        {
            return Err(error.into());
        }
        let expiry = self.client.describe_time_to_live().table_name(&self.table).send().await?.time_to_live_description;
        if expiry.and_then(|expiry| expiry.time_to_live_status) != Some(TimeToLiveStatus::Enabled) {
            let expiry =
                TimeToLiveSpecification::builder().attribute_name("expires").enabled(true).build().map_err(unbuilt)?;
            self.client.update_time_to_live().table_name(&self.table).time_to_live_specification(expiry).send().await?;
        }
        Ok(())
    }
}
