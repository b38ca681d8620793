//! Reads of things that were just deleted, which show whether they are really gone.

use indexmap::IndexMap;
use tecton_suite::setup::{Needs, Step};
use tecton_suite::{Annotations, Method, Suite, Test};

/// For each DELETE that is known to work on a thing of its own, adds a GET of the same path whose
/// set-up makes such a thing and deletes it.
pub(crate) fn add_reads(suite: &mut Suite, annotations: &mut Annotations) {
    let operations = Vec::from_iter(suite.manifest.operations.iter().map(|it| &it.operation));
    let mut reads = IndexMap::new();
    for (at, test) in suite.tests.iter().enumerate() {
        let read = test.operation.replacen("DELETE ", "GET ", 1);
        let needs = annotations.setup.needs.get(&test.id).filter(|it| it.fresh);
        if test.http_method() == Some(Method::Delete)
            && annotations.strategy(test) == Some("accepted")
            && test.path().ends_with("}}")
            && operations.contains(&&read)
            && let Some(needs) = needs
        {
            reads.entry(read).or_insert((at, needs.steps.clone()));
        }
    }
    for (operation, (at, needs)) in reads.into_iter().rev() {
        let deletion = suite.tests[at].clone();
        let (step, id) = (
            format!("deleted-{}", deletion.id),
            format!("{}-read", deletion.id),
        );
        let mut read = Test {
            id: id.clone(),
            operation,
            method: Method::Get.into(),
            target: deletion.path().to_owned(),
            body: None,
            body_base64: None,
            ..deletion.clone()
        };
        read.headers.shift_remove("content-type");
        let request = Test {
            id: step.clone(),
            ..deletion
        };
        let setup = &mut annotations.setup;
        setup
            .steps
            .insert(step.clone(), Step::new(request, needs, IndexMap::new()));
        setup
            .needs
            .insert(id.clone(), Needs::new(vec![step.clone()], true));
        annotations
            .strategies
            .extend([(step, "setup".into()), (id, "after_delete".into())]);
        let mut summaries = suite.manifest.operations.iter_mut();
        summaries
            .find(|it| it.operation == read.operation)
            .into_iter()
            .for_each(|it| it.tests += 1);
        suite.manifest.tests += 1;
        suite.tests.insert(at + 1, read);
    }
}
