//! Builds a document's tree within the limits, and refuses a key that is given twice.

use std::collections::HashSet;
use std::fmt;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use serde::de::{DeserializeSeed, Deserializer, Error, MapAccess, SeqAccess, Visitor};
use serde_json::{Map, Value};

use crate::{MAX_BYTES, MAX_DEPTH, MAX_NODES};

/// What a document has used so far. YAML aliases can make a small file use a great deal.
#[derive(Default)]
pub(crate) struct Used {
    nodes: AtomicUsize,
    bytes: AtomicUsize,
    /// Whether the later of two equal keys counts, where otherwise the second is refused.
    lenient: bool,
    repeated: AtomicBool,
}

impl Used {
    pub(crate) fn lenient() -> Self {
        Self {
            lenient: true,
            ..Self::default()
        }
    }

    /// Whether the document was refused for a repeated key.
    pub(crate) fn met_repeat(&self) -> bool {
        self.repeated.load(Relaxed)
    }

    /// Whether the document was refused for its size.
    pub(crate) fn is_spent(&self) -> bool {
        self.nodes.load(Relaxed) > MAX_NODES
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Tree<'a> {
    used: &'a Used,
    depth: usize,
}

impl<'a> Tree<'a> {
    pub(crate) fn new(used: &'a Used) -> Self {
        Self { used, depth: 0 }
    }

    fn deeper<E: Error>(self) -> Result<Self, E> {
        if self.depth == MAX_DEPTH {
            return Err(E::custom(format!(
                "nested deeper than the limit of {MAX_DEPTH} levels"
            )));
        }
        Ok(Self {
            depth: self.depth + 1,
            ..self
        })
    }

    fn count_text<E: Error>(self, text: &str) -> Result<(), E> {
        if self.used.bytes.fetch_add(text.len(), Relaxed) > 2 * MAX_BYTES {
            let limit = (2 * MAX_BYTES) >> 20;
            return Err(E::custom(format!(
                "aliases expand to more than the limit of {limit} MiB"
            )));
        }
        Ok(())
    }
}

impl<'de> DeserializeSeed<'de> for Tree<'_> {
    type Value = Value;

    fn deserialize<D: Deserializer<'de>>(self, parser: D) -> Result<Value, D::Error> {
        if self.used.nodes.fetch_add(1, Relaxed) >= MAX_NODES {
            return Err(D::Error::custom(format!(
                "more than the limit of {MAX_NODES} values, with any aliases expanded"
            )));
        }
        parser.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Tree<'_> {
    type Value = Value;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a value")
    }

    fn visit_unit<E>(self) -> Result<Value, E> {
        Ok(Value::Null)
    }

    fn visit_none<E>(self) -> Result<Value, E> {
        Ok(Value::Null)
    }

    fn visit_bool<E>(self, value: bool) -> Result<Value, E> {
        Ok(value.into())
    }

    fn visit_i64<E>(self, value: i64) -> Result<Value, E> {
        Ok(value.into())
    }

    fn visit_u64<E>(self, value: u64) -> Result<Value, E> {
        Ok(value.into())
    }

    fn visit_i128<E>(self, value: i128) -> Result<Value, E> {
        Ok((value as f64).into())
    }

    fn visit_u128<E>(self, value: u128) -> Result<Value, E> {
        Ok((value as f64).into())
    }

    fn visit_f64<E>(self, value: f64) -> Result<Value, E> {
        Ok(value.into())
    }

    fn visit_str<E: Error>(self, value: &str) -> Result<Value, E> {
        self.count_text(value).map(|()| value.into())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut source: A) -> Result<Value, A::Error> {
        let (inner, mut items) = (self.deeper()?, Vec::new());
        while let Some(item) = source.next_element_seed(inner)? {
            items.push(item);
        }
        items.shrink_to_fit();
        Ok(items.into())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut source: A) -> Result<Value, A::Error> {
        let (inner, mut entries) = (self.deeper()?, Vec::new());
        let mut keys = HashSet::new();
        while let Some(key) = source.next_key_seed(Key(self, &mut keys))? {
            entries.push((key, source.next_value_seed(inner)?));
        }
        Ok(Map::from_iter(entries).into())
    }
}

/// Reads a key, given those before it. Refusing it here makes the parser point at it.
struct Key<'a>(Tree<'a>, &'a mut HashSet<String>);

impl<'de> DeserializeSeed<'de> for Key<'_> {
    type Value = String;

    fn deserialize<D: Deserializer<'de>>(self, parser: D) -> Result<String, D::Error> {
        parser.deserialize_string(self)
    }
}

impl Visitor<'_> for Key<'_> {
    type Value = String;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a key")
    }

    fn visit_str<E: Error>(self, key: &str) -> Result<String, E> {
        let Self(tree, earlier) = self;
        tree.count_text(key)?;
        if !tree.used.lenient && !earlier.insert(key.to_owned()) {
            tree.used.repeated.store(true, Relaxed);
            return Err(E::custom(format!("the key `{key}` is given twice")));
        }
        Ok(key.to_owned())
    }
}
