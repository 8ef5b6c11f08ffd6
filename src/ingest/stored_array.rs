//! Serialises a two-dimensional array, for `#[serde(with = "…")]`.

use ndarray::Array2;
use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

pub(crate) fn serialize<T: Serialize, S: Serializer>(
    array: &Array2<T>,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    (array.dim(), array.iter().collect::<Vec<_>>()).serialize(serializer)
}

pub(crate) fn deserialize<'de, T: Deserialize<'de>, D: Deserializer<'de>>(
    source: D,
) -> Result<Array2<T>, D::Error> {
    let (shape, values) = <((usize, usize), Vec<T>)>::deserialize(source)?;
    Array2::from_shape_vec(shape, values).map_err(D::Error::custom)
}
