//! When a request is sent within a suite, so that it takes nothing from the others.

use tecton_generator::Operation;
use tecton_suite::Method;

use crate::form::Form;
use crate::knowledge::Knowledge;
use crate::names::stems;
use crate::request::Request;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Phase {
    /// A read of the data that the instance starts with.
    FirstRead,
    /// It only reads, adds, or changes things that were made for it.
    Own,
    /// It may change what the instance started with.
    Change,
    /// It may delete that.
    Deletion,
    /// It may end a login, or the service.
    Harm,
}

/// The phase of a learned request, or with `None` of one from the offline suite.
pub(crate) fn of(operation: &Operation, request: Option<&Request>, knowledge: &Knowledge) -> Phase {
    let needs = request.map(Request::needs).unwrap_or_default();
    let has_path = operation.path.contains('{');
    let is_own = request.is_some_and(|request| {
        let mut named = request.clone();
        named.after.clear();
        if has_path {
            named.inputs = request.inputs["path"].clone();
        }
        let steps = knowledge.steps(&named).unwrap_or_default();
        let mut things = steps.iter().filter_map(|it| knowledge.thing(it));
        things.any(|it| !it.is_read() && !it.once) || has_path && named.is_unique()
    });
    match operation.http_method() {
        _ if knowledge
            .operations
            .get(&operation.name)
            .is_some_and(|it| it.harmful) =>
        {
            Phase::Harm
        }
        method if method.is_read() && needs.is_empty() => Phase::FirstRead,
        method if method.is_read() => Phase::Own,
        Method::Post if request.is_some() => Phase::Own,
        _ if is_own => Phase::Own,
        Method::Delete => Phase::Deletion,
        _ => Phase::Change,
    }
}

/// Whether an operation's name says that it ends a login or the service. This is judged before it
/// is ever sent, since on a shared instance there is no second chance.
pub(crate) fn sounds_harmful(form: &Form) -> bool {
    let operation = form.operation;
    let literal = Vec::from_iter(
        operation
            .path
            .split('/')
            .filter(|it| !it.is_empty() && !it.contains('{')),
    );
    let last = stems(literal.last().unwrap_or(&"")).concat();
    let id = stems(operation.id.as_deref().unwrap_or_default()).concat();
    let says = |words: &[&str]| {
        words
            .iter()
            .any(|it| last.contains(it) || id.starts_with(it))
    };
    let method = operation.http_method();
    let is_own_account = [
        "me", "self", "account", "session", "token", "current", "profile", "user",
    ]
    .contains(&&*last);
    says(&["logout", "logoff", "signout", "shutdown"])
        || !method.is_read() && says(&["password", "revoke", "restart"])
        || (method == Method::Delete || changes_secret(form))
            && is_own_account
            && !operation.path.contains('{')
}

/// Whether an operation can replace a password, or some other secret, of a thing that exists.
pub(crate) fn changes_secret(form: &Form) -> bool {
    matches!(form.operation.http_method(), Method::Put | Method::Patch)
        && (form.slots.iter()).any(|it| it.pointer.starts_with("/body/") && it.name.is_secret())
}
