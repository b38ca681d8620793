//! The status that each test of a suite gets on a fresh instance, as far as exchanges tell.

use std::collections::HashMap;
use std::io;
use std::path::Path;

use tecton_suite::setup::Setup;
use tecton_suite::{Suite, Test, exchanges, fault};

/// Takes the exchanges in `given`, or else the newer of those that `send` and `test` left in `folder`.
pub(super) fn statuses(
    folder: &Path,
    given: Option<&Path>,
    suite: &Suite,
    setup: &Setup,
) -> io::Result<HashMap<String, u16>> {
    let own = [folder.to_owned(), folder.join("sent")].map(|it| it.join(exchanges::FILE));
    let own = own.into_iter().filter(|it| it.exists());
    let newest = own.max_by_key(|it| it.metadata().and_then(|it| it.modified()).ok());
    let Some(path) = given.map(Path::to_owned).or(newest) else {
        return Ok(HashMap::new());
    };
    let (mut seen, mut has_written) = (HashMap::<String, Vec<u16>>::new(), false);
    for exchange in exchanges::read(&path)? {
        let exchange = exchange?;
        let Some(status) = exchange.status() else {
            continue;
        };
        has_written |= !exchange.test.is_read() && status < 300;
        seen.entry(exchange.test.id).or_default().push(status);
    }
    // `test` keeps its faults and its knowledge beside its exchanges, and sends its suite after rounds.
    let is_of_test = [fault::FILE, tecton_learning::FILE]
        .iter()
        .all(|it| path.with_file_name(it).exists());
    let known = suite.tests.iter().filter_map(|test| {
        let statuses = seen.get(&test.id)?;
        let is_sure = !is_of_test || !has_written || stands_alone(test, statuses, setup);
        is_sure.then(|| (test.id.clone(), statuses[0]))
    });
    Ok(known.collect())
}

/// Whether a test's status cannot rest on data that the rounds left behind: it always got the same,
/// names only things that set-up makes, and is a read, a refusal or a write that can be repeated.
fn stands_alone(test: &Test, statuses: &[u16], setup: &Setup) -> bool {
    let names_own = test.operation.matches('{').count() == test.path().matches("{{").count();
    let is_repeatable =
        test.is_read() || statuses[0] >= 400 || statuses.len() > 1 || setup.fills(&test.id);
    names_own && is_repeatable && statuses.iter().all(|it| *it == statuses[0] && *it != 409)
}
