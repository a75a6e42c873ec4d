//! Nav2's messages differ between distributions, so their fields are read and written by name.

use serde::{Serialize, de::DeserializeOwned};
use serde_yaml::{Value, from_value, to_value};

/// Copies the fields that both types have, and leaves the rest at their defaults. It fails if one has another type.
///
/// YAML's values, unlike JSON's, can hold a NaN.
pub(super) fn recast<T: Serialize + DeserializeOwned + Default>(from: impl Serialize) -> Option<T> {
    let mut value = to_value(T::default()).ok()?;
    overlay(&mut value, to_value(from).ok()?);
    from_value(value).ok()
}

fn overlay(base: &mut Value, news: Value) {
    match (base, news) {
        (Value::Mapping(base), Value::Mapping(news)) => {
            for (key, value) in news {
                base.get_mut(&key).into_iter().zip([value]).for_each(|(slot, value)| overlay(slot, value));
            }
        }
        (base, news) => *base = news,
    }
}
