//! What one measurement read. Values are written under their fields' names, so data that was stored
//! before a quantity existed still opens.

use std::collections::HashMap;

use serde::{Deserialize, Deserializer, Serialize, Serializer};
use utoipa::{
    PartialSchema, ToSchema,
    openapi::{KnownFormat, ObjectBuilder, RefOr, Schema, SchemaFormat, Type, schema::SchemaType},
};

use super::quantity::{Each, Quantity};

/// Meant to be flattened into the type that holds it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Values(Each<Option<f64>>);

impl Values {
    /// A measurement of just one quantity, in that quantity's unit.
    pub fn of(quantity: Quantity, value: f64) -> Self {
        Self::from_iter([(quantity, value)])
    }

    /// In the quantity's own unit; `None` if it was not read.
    pub fn get(&self, quantity: Quantity) -> Option<f64> {
        self.0[quantity]
    }

    /// Those that are given, in the table's order.
    pub fn iter(&self) -> impl Iterator<Item = (Quantity, f64)> + use<> {
        let values = *self;
        Quantity::readable().filter_map(move |quantity| Some((quantity, values.get(quantity)?)))
    }

    /// Whether nothing at all was read.
    pub fn is_empty(&self) -> bool {
        self.iter().next().is_none()
    }

    /// For `serialize_with`: a value that is not given is null, and not left out.
    pub fn with_nulls<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(Quantity::readable().map(|each| (each.row().field, self.get(each))))
    }
}

impl FromIterator<(Quantity, f64)> for Values {
    fn from_iter<I: IntoIterator<Item = (Quantity, f64)>>(given: I) -> Self {
        let mut values = Self::default();
        given.into_iter().for_each(|(quantity, value)| values.0[quantity] = Some(value));
        values
    }
}

impl Serialize for Values {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.iter().map(|(quantity, value)| (quantity.row().field, value)))
    }
}

impl<'de> Deserialize<'de> for Values {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let named = HashMap::<String, Option<f64>>::deserialize(deserializer)?;
        let known = |(field, value): (String, Option<f64>)| Quantity::named(&field).zip(value);
        Ok(named.into_iter().filter_map(known).collect())
    }
}

impl PartialSchema for Values {
    fn schema() -> RefOr<Schema> {
        let fields =
            Quantity::readable().map(Quantity::row).fold(ObjectBuilder::new(), |all, row| {
                let field = ObjectBuilder::new()
                    .schema_type(SchemaType::from_iter([Type::Number, Type::Null]))
                    .format(Some(SchemaFormat::KnownFormat(KnownFormat::Double)))
                    .description(Some(row.meaning))
                    .minimum(row.range.map(|[least, _]| least))
                    .maximum(row.range.map(|[_, most]| most));
                all.property(row.field, field)
            });
        fields.into()
    }
}

impl ToSchema for Values {
    fn name() -> std::borrow::Cow<'static, str> {
        "Readings".into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_are_stored_by_name() {
        let stored = r#"{"thrust_n": 90, "edge_radius_um": null, "flank_wear_um": 48.5}"#;
        let values: Values = serde_json::from_str(stored).unwrap();
        let written = serde_json::to_string(&values).unwrap();
        assert_eq!(written, r#"{"flank_wear_um":48.5,"thrust_n":90.0}"#);
    }
}
