//! Names, however they are spelt: `productId`, `product_id` and `PRODUCT-ID` are one name.

/// The letters and digits of `name`, in lower case. Two spellings of a name fold to the same text.
///
/// ```
/// assert_eq!(tecton_input::name::folded("Product-ID"), "productid");
/// ```
pub fn folded(name: &str) -> String {
    let kept = name.chars().filter(|letter| letter.is_alphanumeric());
    kept.flat_map(char::to_lowercase).collect()
}

/// The words of `name`, in lower case. Punctuation and changes of case separate them.
///
/// ```
/// assert_eq!(tecton_input::name::words("HTTPServer_userIDs"), ["http", "server", "user", "ids"]);
/// ```
pub fn words(name: &str) -> Vec<String> {
    let letters = Vec::from_iter(name.chars());
    let (mut words, mut word) = (Vec::new(), String::new());
    for (index, &letter) in letters.iter().enumerate() {
        if !letter.is_alphanumeric() || starts_word(&letters, index) {
            words.push(std::mem::take(&mut word));
        }
        if letter.is_alphanumeric() {
            word.extend(letter.to_lowercase());
        }
    }
    words.push(word);
    words.retain(|word| !word.is_empty());
    words
}

/// A word in lower case without its plural ending, so that `categories` meets `category`.
pub fn singular(mut word: String) -> String {
    let ends = |endings: &[&str]| endings.iter().any(|ending| word.ends_with(ending));
    if word == "people" {
        return "person".to_owned();
    } else if word.len() > 4 && ends(&["ies"]) {
        word.replace_range(word.len() - 3.., "y");
    } else if word.len() > 4 && ends(&["ie"]) {
        // `movie` and `movies` must meet, and need not do so in a real word.
        word.replace_range(word.len() - 2.., "y");
    } else if ends(&["sses", "xes", "ches", "shes", "tuses"]) {
        word.truncate(word.len() - 2);
    } else if word.len() > 2 && ends(&["s"]) && !ends(&["ss", "us", "is"]) {
        word.pop();
    }
    word
}

/// Whether a capital begins a word here, as in `userId` and `HTTPServer` but not in `userIDs`.
fn starts_word(letters: &[char], index: usize) -> bool {
    let Some(before) = index.checked_sub(1).map(|index| letters[index]) else {
        return false;
    };
    let is_lower = |offset| {
        let next = letters.get(index + offset);
        next.is_some_and(|next: &char| next.is_lowercase())
    };
    let is_plural = letters.get(index + 1) == Some(&'s') && !is_lower(2);
    letters[index].is_uppercase() && (!before.is_uppercase() || (is_lower(1) && !is_plural))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_of_a_name_have_the_same_words_and_fold_alike() {
        for name in ["productId", "product_id", "PRODUCT-ID", "Product.ID"] {
            assert_eq!(words(name), ["product", "id"], "{name}");
            assert_eq!(folded(name), "productid", "{name}");
        }
        assert_eq!(words("HTTPServerIDs"), ["http", "server", "ids"]);
    }
}
