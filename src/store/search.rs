//! Finds text in any case, whatever the database's collation and version know of Unicode.

use std::{collections::HashMap, sync::LazyLock};

/// The letters beyond ASCII that have a case, by their folded form.
static LETTERS: LazyLock<HashMap<String, Vec<char>>> = LazyLock::new(|| {
    let mut letters = HashMap::<_, Vec<_>>::new();
    for letter in ('\u{80}'..=char::MAX).filter(|c| c.is_lowercase() || c.is_uppercase()) {
        letters.entry(folded(letter)).or_default().push(letter);
    }
    letters
});

/// The same for all cases of a letter: `ẞ` is `ss`, and `ς` is `σ`.
fn folded(letter: char) -> String {
    letter.to_lowercase().flat_map(char::to_uppercase).flat_map(char::to_lowercase).collect()
}

/// A pattern for Postgres's `~*`, which under the C collation itself folds ASCII alone.
pub fn pattern(text: &str) -> String {
    let literal = |text: &str| -> String {
        let escape = |c: char| c.is_ascii_punctuation().then_some('\\').into_iter().chain([c]);
        text.chars().flat_map(escape).collect()
    };
    let spellings = |c: char| {
        let folded = folded(c);
        let others = LETTERS.get(&folded).into_iter().flatten().map(|other| format!("|{other}"));
        let itself = (!c.is_ascii()).then(|| format!("|{c}"));
        format!("(?:{}{})", literal(&folded), others.chain(itself).collect::<String>())
    };
    text.to_ascii_lowercase().replace("ss", "ß").chars().map(spellings).collect()
}
