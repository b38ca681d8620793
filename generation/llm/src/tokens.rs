//! Token counts for text that no backend has counted.

/// What a backend adds around each message.
pub(crate) const MESSAGE_OVERHEAD: u64 = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Run {
    Lower,
    Upper,
    Digit,
    Mark,
    Space,
    Wide,
}

/// About how many tokens `text` has. Tokenizers cut at changes of character class, so this counts
/// such runs: dividing the length by four would undercount JSON and ids by half.
pub(crate) fn estimate(text: &str) -> u64 {
    let classes = Vec::from_iter(text.chars().map(|character| match character {
        'a'..='z' => Run::Lower,
        'A'..='Z' => Run::Upper,
        '0'..='9' => Run::Digit,
        ' ' => Run::Space,
        other if other.is_ascii() => Run::Mark,
        _ => Run::Wide,
    }));
    let same_word = |a: &Run, b: &Run| a == b || (*a, *b) == (Run::Upper, Run::Lower);
    let tokens = classes
        .chunk_by(same_word)
        .map(|run| match run[run.len() - 1] {
            Run::Lower => run.len().div_ceil(10),
            Run::Upper | Run::Digit | Run::Mark => run.len().div_ceil(3),
            Run::Space => (run.len() - 1).div_ceil(16),
            Run::Wide => run.len().div_ceil(2),
        });
    tokens.sum::<usize>() as u64
}
