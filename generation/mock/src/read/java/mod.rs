//! Mock data that is written in Java: constructors, setters, builders and Mockito's stubs.

mod call;
mod evaluate;
pub(super) mod program;
pub(crate) mod syntax;

use self::evaluate::Evaluator;
use self::program::Program;
use self::syntax::Node;
use super::walk::File;

pub(super) fn read<'a>(file: &'a File, text: &str, program: &mut Program<'a>) {
    if let Some(tree) = syntax::parse(text) {
        Evaluator::new(program, file).run(Node::root(&tree, text));
    }
}
