//! An operation's parameters and body, where a walk starts.

use indexmap::{IndexMap, IndexSet};
use serde_json::Value;

use super::site::Site;
use super::walk::{Stop, Walk};
use crate::request::{Body, BodyLayout, Input, Layout, Media, Medium, Parameter, Syntax};
use crate::schema::{Merged, SchemaId, Schemas, Type};
use crate::shape::Shape;
use crate::spec::Outline;
use crate::{Condition, Kind, Location};

impl<'a> Walk<'a> {
    pub(super) fn inputs(&mut self, outline: &'a Outline) -> Result<Layout, Stop> {
        let mut parameters = Vec::new();
        for parameter in &outline.parameters {
            let shape = match self.attempt(|walk| walk.parameter(parameter))? {
                Some(shape) => shape,
                None if self.bounds.lenient && parameter.location != Location::Path => {
                    Shape::Absent
                }
                None => return Err(Stop::Impossible),
            };
            parameters.push((parameter.clone(), shape));
        }
        let body = outline.body.as_ref().map(|body| self.body(body));
        Ok(Layout {
            template: outline.template.clone(),
            parameters,
            body: body.transpose()?,
            produces: outline.produces.clone(),
        })
    }

    fn parameter(&mut self, parameter: &'a Parameter) -> Result<Shape, Stop> {
        let (input, location, medium) = (&parameter.input, parameter.location, parameter.medium());
        let mut site = self.descend(&Site::new(input, location, medium), &input.name);
        site.examples = parameter.examples.iter().map(|it| &it.value).collect();
        if !medium.is_json() {
            site.needs_item = input.required || location == Location::Header;
            let is_list = Merged::new(self.schemas, &[parameter.schema]).is_composite();
            site.delimiter = parameter.serialisation.separator().filter(|_| is_list);
        }
        self.slot(&[parameter.schema], site, input.required)
    }

    fn body(&mut self, body: &'a Body) -> Result<BodyLayout, Stop> {
        let Input { name, required, .. } = &body.input;
        let mut site = Site::new(&body.input, Location::Body, Medium::Json);
        let first = self.components.len();
        let presence = (!required && !name.is_empty()).then(|| {
            let options = vec![true.into(), false.into()];
            self.choice(&site, "present", Kind::Presence, options)
        });
        if let Some(presence) = presence {
            site = site.guarded(presence, Condition::Present);
        }
        let selector =
            (body.media.len() > 1).then(|| self.choice(&site, "media", Kind::Variant, Vec::new()));
        // JSON and XML of one schema share their components, and so do both kinds of form.
        let mut groups = IndexMap::<(SchemaId, bool), Vec<&Media>>::new();
        for media in &body.media {
            let key = (media.schema, media.syntax == Syntax::Raw);
            groups.entry(key).or_default().push(media);
        }
        let mut shaped = Vec::new();
        for (index, (&(schema, _), group)) in groups.iter().enumerate() {
            let json = group.iter().find(|media| media.syntax == Syntax::Json);
            let lead = json.unwrap_or(&group[0]);
            let mut site = match index {
                0 => site.clone(),
                _ => site.named(lead.syntax.label()),
            };
            if let Some(selector) = selector.filter(|_| groups.len() > 1) {
                let names = group.iter().map(|media| media.content_type.clone());
                site = site.guarded(selector, Condition::OneOf(names.collect()));
            }
            site.medium = lead.syntax.medium();
            site.needs_item = lead.syntax == Syntax::Lines;
            let examples = group.iter().flat_map(|media| &media.examples);
            site.examples = examples.map(|it| &it.value).collect();
            self.form = Some(&lead.fields);
            if let Some(shape) = self.attempt(|walk| walk.slot(&[schema], site, true))? {
                shaped.extend(group.iter().map(|&media| (media.clone(), shape.clone())));
            }
        }
        if shaped.is_empty() {
            if *required && !self.bounds.lenient {
                return Err(Stop::Impossible);
            }
            self.components.truncate(first);
        } else if let Some(selector) = selector {
            let names = shaped.iter().map(|(media, _)| media.content_type.as_str());
            self.restrict(selector, names.map(Value::from).collect());
        }
        Ok(BodyLayout {
            required: *required,
            presence: presence.filter(|_| !shaped.is_empty()),
            selector: selector.filter(|_| !shaped.is_empty()),
            media: shaped,
        })
    }
}

/// Drops the media types that cannot hold the body's schema, and names them.
pub(super) fn keep_writable(schemas: &Schemas, outline: &mut Outline) -> Option<String> {
    let (mut kept, mut dropped) = (IndexSet::new(), Vec::new());
    outline.body.as_mut()?.media.retain_mut(|media| {
        let merged = Merged::new(schemas, &[media.schema]);
        if media.open && merged.only_type() == Some(Type::String) {
            media.content_type = match merged.format() {
                Some("binary") => "application/octet-stream".to_owned(),
                _ => "text/plain".to_owned(),
            };
            media.syntax = Syntax::Raw;
        }
        let writable = match media.syntax {
            Syntax::Raw => !merged.is_composite(),
            Syntax::Form | Syntax::Multipart => merged.only_type() == Some(Type::Object),
            _ => true,
        };
        dropped.extend((!writable).then(|| media.content_type.clone()));
        writable && kept.insert(media.content_type.clone())
    });
    (!dropped.is_empty()).then(|| dropped.join(" or "))
}

/// The inputs in the manner of TypeSpec.
pub(super) fn signature(schemas: &Schemas, outline: &Outline) -> String {
    let written = |location: Location, input: &Input, schema: SchemaId| {
        let is_optional = !input.required && !input.name.is_empty();
        let (name, mark) = (input.label(), if is_optional { "?" } else { "" });
        format!("@{location} {name}{mark}: {}", schemas.type_text(schema))
    };
    let parameter = |it: &Parameter| written(it.location, &it.input, it.schema);
    let mut inputs = Vec::from_iter(outline.parameters.iter().map(parameter));
    if let Some(body) = &outline.body
        && let Some(media) = body.media.first()
    {
        inputs.push(written(Location::Body, &body.input, media.schema));
    }
    let method = outline.method.as_str().to_lowercase();
    let name = outline.id.as_ref().unwrap_or(&method);
    format!("op {name}({})", inputs.join(", "))
}
