//! A command, with the little that it may need from a shell.

/// A command whose placeholders are filled in.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Script {
    /// Commands that must succeed first.
    pub setup: Vec<Vec<String>>,
    /// The program and its arguments. For an image's entry point, the arguments alone.
    pub command: Vec<String>,
    /// The file that it reads.
    pub stdin: Option<String>,
}

impl Script {
    /// The program and arguments that carry it out, appending all output to `log` if given.
    /// A shell is involved only where one is needed, and it makes way for the command.
    pub(super) fn argv(self, log: Option<&str>) -> Vec<String> {
        if self.setup.is_empty() && self.stdin.is_none() && log.is_none() {
            return self.command;
        }
        let mut steps = Vec::from_iter(log.map(|log| format!("exec >>{} 2>&1", quote(log))));
        let line =
            |words: &Vec<String>| Vec::from_iter(words.iter().map(|word| quote(word))).join(" ");
        steps.extend(self.setup.iter().map(line));
        let stdin = self.stdin.map(|file| format!(" <{}", quote(&file)));
        steps.push(format!(r#"exec "$@"{}"#, stdin.unwrap_or_default()));
        let shell = ["/bin/sh", "-c", &steps.join(" && "), "sh"].map(String::from);
        shell.into_iter().chain(self.command).collect()
    }
}

fn quote(word: &str) -> String {
    format!("'{}'", word.replace('\'', r"'\''"))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::Script;

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 32,
            rng_seed: proptest::test_runner::RngSeed::Fixed(1),
            ..ProptestConfig::default()
        })]

        #[test]
        fn any_word_reaches_its_command_unchanged(word in "[ -~\né]{0,12}") {
            let print = ["printf", "%s|", &word].map(String::from).to_vec();
            let argv = Script { setup: vec![print.clone()], command: print, stdin: None }.argv(None);
            let printed = std::process::Command::new(&argv[0]).args(&argv[1..]).output().unwrap();
            prop_assert_eq!(String::from_utf8(printed.stdout).unwrap(), format!("{word}|{word}|"));
        }
    }
}
