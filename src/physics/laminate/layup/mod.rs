//! Stacking notation, such as `[0_2/±45/90]2s`, to a list of fibre angles.

#[cfg(test)]
mod tests;
mod token;

pub use self::token::NotationError;
use self::token::{Kind, Token};
use super::MAX_PLIES;

/// Room for a plain list of the most plies, at their longest.
const MAX_CHARACTERS: usize = 16 * MAX_PLIES;
const MAX_NESTING: usize = 8;
/// A ply's angle may lie this far either side of zero.
pub const MAX_ANGLE_DEG: f64 = 180.0;

/// The fibre angle of each ply in degrees, in the order written; never empty.
pub fn parse(text: &str) -> Result<Vec<f64>, NotationError> {
    read(text, false)
}

/// The same for a fabric, where two directions at right angles in parentheses, such as `(0,90)` or
/// `(±45)`, are the warp and the weft of one ply. Its angle is the first.
pub fn parse_woven(text: &str) -> Result<Vec<f64>, NotationError> {
    read(text, true)
}

fn read(text: &str, is_woven: bool) -> Result<Vec<f64>, NotationError> {
    let end = text.chars().take(MAX_CHARACTERS + 1).count() + 1;
    if end > MAX_CHARACTERS + 1 {
        return fail(MAX_CHARACTERS + 1, format!("at most {MAX_CHARACTERS} characters are read"));
    }
    let tokens = token::tokens(text)?;
    let mut parser = Parser { rest: &tokens, end, is_woven };
    let stack = parser.list(0)?;
    match parser.rest.first() {
        Some(token) => fail(token.position, "this bracket closes nothing"),
        None => stack.without_centre(),
    }
}

fn fail<T>(position: usize, cause: impl Into<String>) -> Result<T, NotationError> {
    Err(NotationError { position, cause: cause.into() })
}

#[derive(Default)]
struct Stack {
    angles_deg: Vec<f64>,
    /// Where the last ply was marked as the centre ply, until a mirror takes it.
    centre: Option<usize>,
}

impl Stack {
    fn without_centre(self) -> Result<Vec<f64>, NotationError> {
        match self.centre {
            Some(position) => fail(
                position,
                "a centre ply must be the last in a bracket that is mirrored and not repeated, \
                 as in [0/45/90¯]s or [(0/45)2/90¯]s",
            ),
            None => Ok(self.angles_deg),
        }
    }

    fn repeated(self, count: f64, position: usize) -> Result<Self, NotationError> {
        if count < 1.0 || count.fract() != 0.0 {
            return fail(position, "a repeat must be a whole number, 1 or more");
        }
        let angles_deg = self.without_centre()?;
        check_size(angles_deg.len() as f64 * count, position)?;
        Ok(Self { angles_deg: angles_deg.repeat(count as usize), centre: None })
    }

    fn mirrored(self, position: usize) -> Result<Self, NotationError> {
        let back = self.angles_deg.iter().rev().skip(usize::from(self.centre.is_some()));
        let angles_deg: Vec<f64> = self.angles_deg.iter().chain(back).copied().collect();
        check_size(angles_deg.len() as f64, position)?;
        Ok(Self { angles_deg, centre: None })
    }
}

fn are_square(first_deg: f64, second_deg: f64) -> bool {
    const ROUNDING_DEG: f64 = 1e-9;
    ((first_deg - second_deg).rem_euclid(180.0) - 90.0).abs() < ROUNDING_DEG
}

fn check_size(plies: f64, position: usize) -> Result<(), NotationError> {
    if plies > MAX_PLIES as f64 {
        return fail(position, format!("this makes more than {MAX_PLIES} plies"));
    }
    Ok(())
}

struct Parser<'a> {
    rest: &'a [Token],
    /// The position just past the text.
    end: usize,
    is_woven: bool,
}

impl Parser<'_> {
    fn peek(&self, ahead: usize) -> Option<Kind> {
        self.rest.get(ahead).map(|token| token.kind)
    }

    fn position(&self) -> usize {
        self.rest.first().map_or(self.end, |token| token.position)
    }

    fn after_space(&self, ahead: usize) -> bool {
        self.rest.get(ahead).is_some_and(|token| token.after_space)
    }

    fn advance(&mut self) {
        self.rest.split_off_first();
    }

    /// Takes the next token if it is of this kind, and gives its position.
    fn take(&mut self, kind: Kind) -> Option<usize> {
        let position = (self.peek(0) == Some(kind)).then(|| self.position())?;
        self.advance();
        Some(position)
    }

    /// Plies and groups, up to a closing bracket or the end.
    fn list(&mut self, depth: usize) -> Result<Stack, NotationError> {
        let mut stack = Stack::default();
        let mut separators = Separators::default();
        loop {
            let position = self.position();
            let mut angles_deg = stack.without_centre()?;
            let item = match self.peek(0) {
                Some(Kind::Open(close)) => self.group(close, depth + 1)?,
                _ => self.ply()?,
            };
            angles_deg.extend(item.angles_deg);
            check_size(angles_deg.len() as f64, position)?;
            stack = Stack { angles_deg, centre: item.centre };
            if matches!(self.peek(0), None | Some(Kind::Close(_))) {
                return Ok(stack);
            }
            self.separator(&mut separators)?;
        }
    }

    fn separator(&mut self, seen: &mut Separators) -> Result<(), NotationError> {
        let position = self.position();
        match (self.peek(0), self.peek(1)) {
            (Some(Kind::Separator(mark)), next) => {
                if mark != ',' {
                    seen.other_mark = true;
                } else if matches!(next, Some(Kind::Number(_))) && !self.after_space(1) {
                    seen.tight_comma.get_or_insert(position);
                }
                seen.any_mark = true;
                self.advance();
            }
            (Some(Kind::Mirror | Kind::Total), _) => {
                return fail(position, "'s' and 'T' follow a bracket, as in [0/90]s");
            }
            (Some(Kind::Times), Some(Kind::Number(_) | Kind::Signs(_))) => {
                return fail(position, "either number could be the repeat; write 45_2 or (45)2");
            }
            (Some(Kind::Signs([_])), _) if self.after_space(1) => {
                return fail(position, "this could be a sign or a dash; put '/' between plies");
            }
            _ if self.after_space(0) => _ = seen.space.get_or_insert(position),
            _ => return fail(position, "expected '/' and the next ply, or '_' and a repeat"),
        }
        seen.check()
    }

    fn ply(&mut self) -> Result<Stack, NotationError> {
        let mut centre = self.take(Kind::Bar);
        let mut signs: &[f64] = &[1.0];
        if let Some(Kind::Signs(given)) = self.peek(0) {
            signs = given;
            self.advance();
        }
        centre = self.take(Kind::Bar).or(centre);
        let Some(Kind::Number(angle_deg)) = self.peek(0) else {
            return fail(self.position(), "expected an angle");
        };
        if angle_deg > MAX_ANGLE_DEG {
            return fail(
                self.position(),
                format!(
                    "an angle lies within ±{MAX_ANGLE_DEG}°; if a subscript was lost, \
                     write two 90° plies as 90_2"
                ),
            );
        }
        self.advance();
        centre = self.take(Kind::Bar).or(centre);
        if let (Some(position), [_, _]) = (centre, signs) {
            return fail(position, "a pair cannot be the centre ply; write its two plies out");
        }
        // Adding zero turns −0 into 0.
        let angles_deg = signs.iter().map(|sign| sign * angle_deg + 0.0).collect();
        let stack = Stack { angles_deg, centre };
        if self.take(Kind::Subscript).is_some() { self.repeat(stack) } else { Ok(stack) }
    }

    fn repeat(&mut self, stack: Stack) -> Result<Stack, NotationError> {
        let position = self.position();
        let Some(Kind::Number(count)) = self.peek(0) else {
            return fail(position, "expected the number of repeats");
        };
        self.advance();
        stack.repeated(count, position)
    }

    fn group(&mut self, close: char, depth: usize) -> Result<Stack, NotationError> {
        let opened = self.position();
        if depth > MAX_NESTING {
            return fail(opened, format!("brackets may be nested {MAX_NESTING} deep at most"));
        }
        self.advance();
        let inside = self.rest;
        let mut stack = self.list(depth)?;
        let mut inside = inside.iter().take(inside.len() - self.rest.len());
        let is_fabric_ply = self.is_woven
            && close == ')'
            && matches!(stack.angles_deg[..], [warp, weft] if are_square(warp, weft))
            && !inside.any(|token| matches!(token.kind, Kind::Open(_)));
        if self.take(Kind::Close(close)).is_none() {
            let cause = format!("expected '{close}' to close the bracket at character {opened}");
            return fail(self.position(), cause);
        }
        if is_fabric_ply {
            stack.angles_deg.truncate(1);
            if self.peek(1) != Some(Kind::Mirror) {
                stack.centre = self.take(Kind::Bar).or(stack.centre);
            }
        }
        self.suffix(stack)
    }

    /// What follows a bracket, applied from left to right: `2s` repeats, then mirrors.
    fn suffix(&mut self, mut stack: Stack) -> Result<Stack, NotationError> {
        let mut repeated = false;
        loop {
            let marked = self.take(Kind::Subscript).or_else(|| self.take(Kind::Times)).is_some();
            let position = self.position();
            match (self.peek(0), self.peek(1)) {
                (Some(Kind::Number(_)), next) if !repeated => {
                    let before_letter = matches!(next, Some(Kind::Mirror | Kind::Total));
                    if self.after_space(0) && !marked && !before_letter {
                        let cause = "this could be a repeat or an angle; put '_' or '/' before it";
                        return fail(position, cause);
                    }
                    stack = self.repeat(stack)?;
                    repeated = true;
                }
                (Some(Kind::Mirror), _) | (Some(Kind::Bar), Some(Kind::Mirror)) => {
                    let bar = self.take(Kind::Bar);
                    self.advance();
                    stack.centre = self.take(Kind::Bar).or(bar).or(stack.centre);
                    stack = stack.mirrored(position)?;
                }
                (Some(Kind::Total), _) => {
                    self.advance();
                    return Ok(stack);
                }
                _ if marked => return fail(position, "expected a repeat or 's', as in [0/90]_2s"),
                _ => return Ok(stack),
            }
        }
    }
}

/// The separators met in one list. Some mixtures of them have two readings.
#[derive(Default)]
struct Separators {
    space: Option<usize>,
    /// A comma directly before a digit.
    tight_comma: Option<usize>,
    other_mark: bool,
    any_mark: bool,
}

impl Separators {
    fn check(&self) -> Result<(), NotationError> {
        match (self.tight_comma, self.space) {
            (Some(position), _) if self.other_mark => fail(
                position,
                "this comma could be a decimal comma or a separator; \
                 write 22.5, and use one kind of separator",
            ),
            (_, Some(position)) if self.any_mark => {
                fail(position, "a separator or a subscript mark is missing here; write 0/2 or 0_2")
            }
            _ => Ok(()),
        }
    }
}
