//! Each media type that the spec declares: for a file that is uploaded, and for the answer.
//!
//! A service has other code for each, and the array varies neither.

use serde_json::Value;

use super::{Context, Proposal, Strategy};
use crate::Options;
use crate::plan::{Builder, Stage};
use crate::request::{Inputs, Syntax, file};
use crate::schema::{Merged, Type};

/// What is tried for a file whose type the spec leaves open.
const USUAL_FILES: [&str; 4] = [
    "image/png",
    "application/pdf",
    "text/csv",
    "application/json",
];

pub(super) struct MediaTypes;

impl Strategy for MediaTypes {
    fn name(&self) -> &'static str {
        "media_types"
    }

    fn share(&self, options: &Options) -> Option<usize> {
        options.media_types.then_some(1)
    }

    fn propose(&self, builder: &mut Builder, context: &Context) -> Vec<Proposal> {
        if builder.space.domains.iter().any(|it| it.is_pinned) {
            return Vec::new();
        }
        let (typical, full) = (&context.baselines.typical, &context.baselines.full);
        let uploads = uploads(builder, &builder.space.assemble(full));
        let mut tests = Vec::from_iter(uploads.iter().filter_map(|it| builder.encode(it)));
        let produces = &builder.space.operation.layout.produces;
        for media_type in produces.iter().filter(|_| produces.len() > 1) {
            tests.extend(builder.exact(typical).map(|mut test| {
                test.headers.insert("accept".to_owned(), media_type.clone());
                test
            }));
        }
        Vec::from_iter(
            tests
                .into_iter()
                .map(|it| Proposal::test(Stage::Likely, it)),
        )
    }
}

/// `base` with a real file of each type, in each of its fields that takes a file.
fn uploads(builder: &Builder, base: &Inputs) -> Vec<Inputs> {
    let operation = builder.space.operation;
    let (Some((index, Value::Object(fields))), Some(layout)) = (&base.body, &operation.layout.body)
    else {
        return Vec::new();
    };
    let (media, schemas) = (&layout.media[*index].0, &*operation.schemas);
    let mut uploads = Vec::new();
    for name in fields.keys().filter(|_| media.syntax == Syntax::Multipart) {
        let field = Merged::new(
            schemas,
            &Merged::new(schemas, &[media.schema]).property(name),
        );
        let is_list = field.only_type() == Some(Type::Array);
        let item = if is_list {
            Merged::new(schemas, &field.item(0))
        } else {
            field
        };
        let stated = media
            .fields
            .get(name)
            .into_iter()
            .flat_map(|it| &it.content_types);
        let declared = stated.map(String::as_str).chain(item.media_type());
        let mut types = Vec::from_iter(declared.filter(|it| *it != file::UNKNOWN));
        if types.is_empty() {
            types.extend(USUAL_FILES);
        }
        for file in types
            .into_iter()
            .filter(|_| item.format() == Some("binary"))
            .map(file::value)
        {
            let mut fields = fields.clone();
            fields[name] = if is_list { vec![file].into() } else { file };
            uploads.push(Inputs {
                body: Some((*index, fields.into())),
                ..base.clone()
            });
        }
    }
    uploads
}
