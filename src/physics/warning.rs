//! What an answer tells its reader to beware of.

/// A sentence for people, and a word for programs.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Warning {
    /// Once released, a code keeps its meaning. `docs/api.md` lists them.
    pub code: &'static str,
    /// One or more whole sentences. Their wording may change in any release.
    pub text: String,
}

impl Warning {
    /// Pairs a code from that list with its sentence.
    pub fn new(code: &'static str, text: impl Into<String>) -> Self {
        Self { code, text: text.into() }
    }

    /// The sentences alone.
    pub fn texts(warnings: impl IntoIterator<Item = Self>) -> Vec<String> {
        warnings.into_iter().map(|warning| warning.text).collect()
    }
}
