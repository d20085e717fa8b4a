//! How a machine's tools and counts relate to ours.

use std::str::FromStr;

/// Our assumption: far above what a machine makes between two of its adapter's readings.
pub const DEFAULT_MAX_STEP: u64 = 100;

#[derive(Clone, Debug)]
pub struct Rules {
    pub tools: Vec<Mapping>,
    pub charge: Charge,
    /// `None` leaves it to the agent's `probe`.
    pub counting: Option<Counting>,
    /// A larger rise in one observation is taken for someone setting the counter.
    pub max_step: u64,
}

/// Which tools a rise in the count is charged to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Charge {
    /// Those put in the spindle since the last count.
    Loaded,
    Spindle,
    /// Every mapped tool, for a machine that does not say which is in use.
    Every,
}

/// What an observation of the count is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Counting {
    RunningTotal,
    /// A number of new parts.
    Discrete,
}

impl Default for Rules {
    fn default() -> Self {
        Self {
            tools: Vec::new(),
            charge: Charge::Loaded,
            counting: None,
            max_step: DEFAULT_MAX_STEP,
        }
    }
}

/// Written `5=D-104:12`: the machine's tool 5 is our tool D-104, and drills 12 holes a count.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Mapping {
    /// As [`machine_tool`] gives it.
    pub machine_tool: String,
    pub tool: String,
    pub holes_per_count: u32,
}

impl Mapping {
    pub(super) fn is_by_number(&self) -> bool {
        whole_number(&self.machine_tool).is_some()
    }
}

impl FromStr for Mapping {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let form = "write MACHINE_TOOL=TOOL_ID:HOLES_PER_COUNT, such as 5=D-104:12";
        let (theirs, ours) = text.split_once('=').ok_or(form)?;
        let (tool, holes) =
            ours.rsplit_once(':').filter(|(id, _)| !id.trim().is_empty()).ok_or(form)?;
        Ok(Self {
            machine_tool: machine_tool(theirs).ok_or("tool 0 stands for an empty spindle")?,
            tool: tool.trim().to_owned(),
            holes_per_count: holes.trim().parse().ok().filter(|&holes| holes > 0).ok_or(form)?,
        })
    }
}

/// A tool number without padding or a T, or an asset id as it is. `None` for an empty spindle.
pub(super) fn machine_tool(text: &str) -> Option<String> {
    let text = text.trim();
    match whole_number(text.strip_prefix('T').unwrap_or(text)) {
        Some(0) => None,
        Some(number) => Some(number.to_string()),
        None => Some(text.to_owned()).filter(|text| !text.is_empty()),
    }
}

/// Controls keep counts in floating-point variables, and so send `12.0000`.
pub(super) fn whole_number(text: &str) -> Option<u64> {
    let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
    whole.parse().ok().filter(|_| fraction.bytes().all(|digit| digit == b'0'))
}
