//! Schemas written in the manner of TypeSpec, which is short and which models read well.

use std::fmt::Write;

use serde_json::Value;

use super::{Schema, SchemaId, Schemas, Type};

/// How deep unnamed types are spelt out.
const MAX_INLINE_DEPTH: usize = 4;
const MAX_CHOICES_SHOWN: usize = 24;

impl Schemas {
    /// The definition of a named type.
    pub(crate) fn definition(&self, id: SchemaId) -> String {
        let schema = &self[id];
        let name = schema.name.as_deref().unwrap_or_default();
        let mut text = doc(schema, "\n") + &decorators(schema);
        let is_own =
            |part: &SchemaId| self[*part].reference.is_none() && self[*part].name.is_none();
        let (own, bases): (Vec<_>, Vec<_>) = schema.conjuncts().partition(is_own);
        let parts = [id].into_iter().chain(own);
        let fields = Vec::from_iter(parts.flat_map(|part| self.fields(&self[part], 1)));
        let is_union = schema.one_of.len() + schema.any_of.len() > 0;
        let is_empty_model = schema.types == Some(vec![Type::Object])
            && schema.additional.or(schema.unevaluated).is_none();
        let _ = if !is_union && (is_empty_model || !fields.is_empty()) {
            let bases = Vec::from_iter(bases.iter().map(|&base| self.type_text(base)));
            let extends = if bases.is_empty() { "" } else { " extends " };
            let fields: String = fields.iter().map(|field| format!(" {field}")).collect();
            let bases = bases.join(", ");
            write!(text, "model {name}{extends}{bases} {{{fields} }}")
        } else if is_union || schema.choices.is_some() || schema.items.is_some() {
            write!(text, "alias {name} = {};", self.spelt_out(schema, 0))
        } else {
            write!(text, "scalar {name} extends {};", self.spelt_out(schema, 0))
        };
        text
    }

    /// How a property or parameter names the type.
    pub(crate) fn type_text(&self, id: SchemaId) -> String {
        self.mention(id, 0)
    }

    fn mention(&self, id: SchemaId, depth: usize) -> String {
        match &self[id].name {
            Some(name) => name.to_string(),
            None if depth > MAX_INLINE_DEPTH => "...".to_owned(),
            None => self.spelt_out(&self[id], depth + 1),
        }
    }

    fn spelt_out(&self, schema: &Schema, depth: usize) -> String {
        let joined = |ids: &[SchemaId], between: &str| {
            Vec::from_iter(ids.iter().map(|&id| self.mention(id, depth))).join(between)
        };
        let conjuncts = Vec::from_iter(schema.conjuncts());
        if let Some(choices) = &schema.choices {
            let mut shown =
                Vec::from_iter(choices.iter().take(MAX_CHOICES_SHOWN).map(Value::to_string));
            shown.extend((choices.len() > MAX_CHOICES_SHOWN).then(|| "...".to_owned()));
            shown.join(" | ")
        } else if schema.one_of.len() + schema.any_of.len() > 0 {
            joined(&[&schema.one_of[..], &schema.any_of].concat(), " | ")
        } else if !schema.properties.is_empty() {
            format!("{{ {} }}", self.fields(schema, depth).join(" "))
        } else if !conjuncts.is_empty() {
            joined(&conjuncts, " & ")
        } else if !schema.prefix.is_empty() {
            format!("[{}]", joined(&schema.prefix, ", "))
        } else if let Some(items) = schema.items {
            match self.mention(items, depth) {
                item if item.contains(' ') => format!("Array<{item}>"),
                item => format!("{item}[]"),
            }
        } else if let Some(values) = schema.additional.or(schema.unevaluated) {
            format!("Record<{}>", self.mention(values, depth))
        } else if let Some(types) = &schema.types {
            let name = |only: &Type| match (only, &schema.format) {
                (Type::Integer | Type::Number, Some(format)) => format.as_str(),
                _ => only.name(),
            };
            Vec::from_iter(types.iter().map(name)).join(" | ")
        } else {
            "unknown".to_owned()
        }
    }

    fn fields(&self, schema: &Schema, depth: usize) -> Vec<String> {
        let mut fields = Vec::new();
        for (name, &id) in &schema.properties {
            if !self[id].read_only {
                let is_required = schema.required.contains(name);
                let mark = if is_required { "" } else { "?" };
                let (doc, decorators) = (doc(&self[id], " "), decorators(&self[id]));
                let type_text = self.mention(id, depth);
                fields.push(format!("{doc}{decorators}{name}{mark}: {type_text};"));
            }
        }
        fields
    }
}

fn doc(schema: &Schema, end: &str) -> String {
    schema.doc.as_ref().map_or(String::new(), |doc| {
        let words = Vec::from_iter(doc.split_whitespace());
        format!("/** {} */{end}", words.join(" "))
    })
}

fn decorators(schema: &Schema) -> String {
    let mut text = String::new();
    let mut add = |name: &str, argument: &dyn std::fmt::Display| {
        let _ = write!(text, "@{name}({argument}) ");
    };
    let is_text = schema.types.iter().any(|it| it.contains(&Type::String));
    if let Some(format) = schema.format.as_deref().filter(|_| is_text) {
        add("format", &Value::from(format));
    }
    for (name, bound) in [("minValue", &schema.minimum), ("maxValue", &schema.maximum)] {
        if let Some(bound) = bound {
            let suffix = if bound.exclusive { "Exclusive" } else { "" };
            add(&format!("{name}{suffix}"), &bound.value);
        }
    }
    if let Some(step) = &schema.multiple_of {
        add("multipleOf", step);
    }
    for (name, span) in [("Length", schema.length), ("Items", schema.size)] {
        if span.min > 0 {
            add(&format!("min{name}"), &span.min);
        }
        if let Some(max) = span.max {
            add(&format!("max{name}"), &max);
        }
    }
    if let Some(pattern) = &schema.pattern {
        add("pattern", &Value::from(pattern.source.as_str()));
    }
    text
}
