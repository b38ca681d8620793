//! `tecton components`.

use std::fmt::Write;
use std::path::PathBuf;

use serde_json::{Value, json};
use tecton_generator::{Component, Loading, Operation, Spec};

use crate::exit::{Outcome, Stop, Verdict};
use crate::output;

/// Show the choices inside each operation's requests, with their guards
#[derive(clap::Args)]
#[command(after_help = "Examples:
  tecton components openapi.yaml
  tecton components main.tsp --operation 'POST /activities'
  tecton components http://localhost:8080/v3/api-docs --json")]
pub struct Args {
    /// Swagger 2.0, OpenAPI 3.0 or 3.1, or TypeSpec: a file or a URL
    spec: PathBuf,
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// Only the operations whose method and path contain this text
    #[arg(long, value_name = "TEXT")]
    operation: Option<String>,
    /// Follow references to other hosts
    #[arg(long)]
    remote_refs: bool,
    /// How often a recursive type may occur on one path
    #[arg(long, value_name = "N", default_value_t = 2, value_parser = clap::value_parser!(u8).range(1..=16))]
    depth: u8,
}

pub fn run(args: Args) -> Outcome {
    let mut loading = Loading::default();
    loading.remote_refs = args.remote_refs;
    loading.depth = args.depth.into();
    let spec = Spec::load_with(&args.spec, &loading)?;
    spec.warnings()
        .iter()
        .for_each(|warning| tracing::warn!("{warning}"));
    let wanted = args.operation.unwrap_or_default();
    let operations = Vec::from_iter(
        spec.operations()
            .iter()
            .filter(|operation| operation.name.contains(&wanted)),
    );
    if operations.is_empty() {
        return Err(Stop::bad_input(format!(
            "no operation of {} contains `{wanted}`",
            args.spec.display()
        )));
    }
    // One operation at a time, since a large spec's listing can be larger than the spec.
    for (index, operation) in operations.iter().enumerate() {
        output::print(match (args.json, index) {
            (true, 0) => format!("[\n{}", as_json(operation)),
            (true, _) => format!(",\n{}", as_json(operation)),
            (false, 0) => as_table(operation),
            (false, _) => format!("\n{}", as_table(operation)),
        })?;
    }
    output::print(if args.json { "\n]\n" } else { "" })?;
    Ok(Verdict::Done)
}

fn as_json(operation: &Operation) -> Value {
    let described = |component: &Component| {
        json!({
            "path": component.path,
            "location": component.location,
            "kind": component.kind.to_string(),
            "guard": operation.guard_text(component),
            "scalar": component.scalar,
            "owner": component.owner,
            "constraints": component.constraints,
            "docs": component.docs,
        })
    };
    let components = Vec::from_iter(operation.components.iter().map(described));
    json!({"operation": operation.name, "components": components, "cut": operation.cut})
}

fn as_table(operation: &Operation) -> String {
    let rows = Vec::from_iter(operation.components.iter().map(|component| {
        let scalar = component.scalar.as_ref().map(|name| format!(" ({name})"));
        let guard = operation
            .guard_text(component)
            .map(|guard| format!("if {guard}"));
        [
            component.location.to_string(),
            component.path.clone(),
            format!("{}{}", component.kind, scalar.unwrap_or_default()),
            guard.unwrap_or_default(),
            component.constraints.to_string(),
        ]
    }));
    let widths = [0, 1, 2, 3].map(|column| {
        rows.iter()
            .map(|row| row[column].chars().count())
            .max()
            .unwrap_or(0)
    });
    let mut text = format!("{}\n", operation.name);
    for row in &rows {
        let mut line = String::new();
        for (cell, width) in row.iter().zip(widths).filter(|(_, width)| *width > 0) {
            // The formatter's widths end at 65,535.
            let _ = write!(line, "  {cell:0$}", width.min(120));
        }
        let _ = writeln!(text, "{}", format!("{line}  {}", row[4]).trim_end());
    }
    if rows.is_empty() {
        text += "  no components\n";
    }
    if let Some(cut) = &operation.cut {
        let _ = writeln!(text, "  left out: {cut}");
    }
    text
}
