//! Keeps a command from writing over a file that it reads.

use std::path::{Path, PathBuf};

use crate::exit::Stop;

/// Refuses an `output` of `flag` that is one of the `inputs`, however the two paths are spelt.
pub fn refuse<'a>(
    flag: &str,
    output: &Path,
    inputs: impl IntoIterator<Item = &'a PathBuf>,
) -> Result<(), Stop> {
    let Ok(real) = output.canonicalize() else {
        return Ok(());
    };
    let is_same = |input: &&PathBuf| input.canonicalize().is_ok_and(|input| input == real);
    match inputs.into_iter().find(is_same) {
        Some(input) => Err(Stop::bad_input(format!(
            "{flag} would overwrite the input {}: choose another path",
            input.display()
        ))),
        None => Ok(()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_an_input_is_refused_under_any_spelling() {
        let root = Path::new(env!("CARGO_MANIFEST_DIR"));
        let inputs = [root.join("Cargo.toml")];
        assert!(refuse("--out", &root.join("src/../Cargo.toml"), &inputs).is_err());
        assert!(refuse("--out", &root.join("src/main.rs"), &inputs).is_ok());
        assert!(refuse("--out", &root.join("new.json"), &inputs).is_ok());
    }
}
