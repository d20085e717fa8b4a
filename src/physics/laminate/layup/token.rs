//! Reduces the many spellings of stacking notation (typed, typeset, LaTeX, HTML) to a few tokens.

/// Where a layup cannot be read, or has two readings.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("at character {position}: {cause}")]
pub struct NotationError {
    /// From 1.
    pub position: usize,
    /// What is wrong there, and where possible what to write instead.
    pub cause: String,
}

/// What a token means, however it was spelt.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    /// An angle without its sign, or a count of repeats.
    Number(f64),
    /// The sign of each ply that the next angle stands for.
    Signs(&'static [f64]),
    /// Holds the bracket that closes it.
    Open(char),
    /// The closing bracket itself.
    Close(char),
    /// The mark between two plies: `/`, `,` or `;`.
    Separator(char),
    /// Starts a repeat, as the `_` of `0_2` does.
    Subscript,
    /// Starts a group's repeat, as the `x` of `(0/90)x2` does.
    Times,
    /// The `s` of a symmetric layup.
    Mirror,
    /// The `T` that says that every ply is listed.
    Total,
    /// Marks the centre ply, which a mirror does not double.
    Bar,
}

/// One piece of a layup's text, with its place for error messages.
#[derive(Clone, Copy, Debug)]
pub struct Token {
    /// What it means.
    pub kind: Kind,
    /// In characters, from 1.
    pub position: usize,
    /// Whether white space stood before it, which can itself separate two plies.
    pub after_space: bool,
}

use Kind::{Bar, Close, Mirror, Number, Open, Separator, Signs, Subscript, Times, Total};

/// Tried in order, so a spelling stands before any that it starts with.
const SPELLINGS: &[(&[&str], &[Kind])] = &[
    (&["±", "+/-", "+-", "\\pm", "&plusmn;"], &[Signs(&[1.0, -1.0])]),
    (&["∓", "-/+", "-+", "\\mp"], &[Signs(&[-1.0, 1.0])]),
    (&["+"], &[Signs(&[1.0])]),
    (&["-"], &[Signs(&[-1.0])]),
    (&["_{1/2}", "_1/2", "₁/₂", "_{0.5}", "_0.5", "₀.₅", "_½", "½", "¯"], &[Bar]),
    (&["\\]"], &[Bar, Close(']')]),
    (&["os", "ōs"], &[Bar, Mirror]),
    (&["symmetric", "symm", "sym", "s"], &[Mirror]),
    (&["total", "t"], &[Total]),
    (&["_", ":", "<sub>"], &[Subscript]),
    (&["x", "×", "*", "\\times"], &[Times]),
    (&["/", "|"], &[Separator('/')]),
    (&[","], &[Separator(',')]),
    (&[";"], &[Separator(';')]),
    (&["["], &[Open(']')]),
    (&["("], &[Open(')')]),
    (&["]"], &[Close(']')]),
    (&[")"], &[Close(')')]),
    (&["°", "degrees", "deg", "^{\\circ}", "^\\circ", "</sub>", "\\left", "\\right", "\\,"], &[]),
];

/// LaTeX commands whose braces only hold an argument, and so are no group.
const COMMANDS: &[(&[&str], &[Kind])] = &[
    (&["_{"], &[Subscript]),
    (&["\\overline{", "\\bar{"], &[Bar]),
    (&["\\mathrm{", "\\text{"], &[]),
];

/// Splits a layup's text. Fails at the first character that is no stacking notation.
pub fn tokens(text: &str) -> Result<Vec<Token>, NotationError> {
    let chars: Vec<char> = text.chars().map(plain).collect();
    let is_latex = chars.iter().filter(|&&c| c == '$').count() >= 2;
    let mut tokens = Vec::new();
    let mut brace_is_group = Vec::new();
    let mut after_space = false;
    let mut at = 0;
    while let Some(rest @ &[first, ..]) = chars.get(at..) {
        let position = at + 1;
        let fail = |cause: String| NotationError { position, cause };
        let (length, kinds) = if first.is_whitespace() {
            after_space = true;
            (1, vec![])
        } else if is_invisible(first) || (first == '$' && is_latex) {
            (1, vec![])
        } else if first.is_ascii_digit() {
            number(rest).map_err(fail)?
        } else if first == '{' {
            brace_is_group.push(true);
            (1, vec![Open('}')])
        } else if first == '}' {
            (1, if brace_is_group.pop() == Some(false) { vec![] } else { vec![Close('}')] })
        } else {
            match (look_up(SPELLINGS, rest), look_up(COMMANDS, rest)) {
                (Some(spelling), Some(command)) if spelling.0 > command.0 => spelling,
                (_, Some(command)) => {
                    brace_is_group.push(false);
                    command
                }
                (Some(spelling), None) => spelling,
                (None, None) => subscript(rest).ok_or_else(|| fail(unknown(first)))?,
            }
        };
        for kind in kinds {
            tokens.push(Token { kind, position, after_space });
            after_space = false;
        }
        at += length;
    }
    if brace_is_group.contains(&false) {
        return Err(NotationError { position: at + 1, cause: "a '}' is missing".into() });
    }
    Ok(tokens)
}

/// The keyboard's form of a typographic character.
fn plain(c: char) -> char {
    match c {
        '\u{2010}'..='\u{2015}' | '\u{2212}' | '\u{fe63}' => '-',
        '\u{2044}' | '\u{2215}' => '/',
        '\u{304}' | '\u{305}' | '\u{203e}' => '¯',
        'º' | '˚' | '◦' | '∘' | 'ᵒ' | '⁰' => '°',
        'ₛ' | 'ꜱ' => 's',
        'ₜ' => 't',
        '\u{ff01}'..='\u{ff5e}' => char::from((u32::from(c) - 0xfee0) as u8).to_ascii_lowercase(),
        _ => c.to_ascii_lowercase(),
    }
}

fn is_invisible(c: char) -> bool {
    matches!(c, '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}')
}

fn look_up(table: &[(&[&str], &[Kind])], rest: &[char]) -> Option<(usize, Vec<Kind>)> {
    table.iter().find_map(|(spellings, kinds)| {
        let length = spellings.iter().find_map(|spelling| matched_length(spelling, rest))?;
        Some((length, kinds.to_vec()))
    })
}

fn matched_length(spelling: &str, rest: &[char]) -> Option<usize> {
    let length = spelling.chars().count();
    let splits_a_number = spelling.ends_with(|c: char| c.is_ascii_digit())
        && rest.get(length).is_some_and(char::is_ascii_digit);
    (spelling.chars().eq(rest.iter().copied().take(length)) && !splits_a_number).then_some(length)
}

/// A decimal number, whose digits may each carry a bar.
fn number(rest: &[char]) -> Result<(usize, Vec<Kind>), String> {
    let written: Vec<char> =
        rest.iter().copied().take_while(|c| matches!(c, '0'..='9' | '.' | '¯')).collect();
    let digits: String = written.iter().filter(|&&c| c != '¯').collect();
    if matches!(digits.as_bytes(), [b'0', b'0'..=b'9', ..]) {
        return Err("a number with a leading zero may have lost a subscript; \
                    write two 0° plies as 0_2"
            .into());
    }
    let value = digits.parse().map_err(|_| "this is not a number")?;
    let mut kinds = vec![Number(value)];
    kinds.extend(written.contains(&'¯').then_some(Bar));
    Ok((written.len(), kinds))
}

fn subscript(rest: &[char]) -> Option<(usize, Vec<Kind>)> {
    let digits = rest.iter().take_while(|c| matches!(c, '₀'..='₉'));
    let (length, value) = digits.fold((0, 0.0), |(length, value), &digit| {
        (length + 1, 10.0 * value + f64::from(u32::from(digit) - u32::from('₀')))
    });
    (length > 0).then(|| (length, vec![Subscript, Number(value)]))
}

fn unknown(c: char) -> String {
    match c {
        'n' => "give the number of repeats in place of 'n'".into(),
        'f' | 'w' => "leave out the fabric mark, give each fabric ply one angle, \
                      and choose a woven material"
            .into(),
        _ => format!("{c:?} is not stacking notation, which looks like [0_2/±45/90]2s"),
    }
}
