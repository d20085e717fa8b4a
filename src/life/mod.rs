//! How long an edge will last: limits, the forecast, and what readings and sister tools add to
//! the physics. Nothing here does I/O, reads a clock or draws a random number.

pub mod backtest;
mod belief;
mod calibrated;
mod calibration;
mod course;
mod edge;
mod family;
mod history;
mod limits;
mod normal;
mod notes;
mod outlook;
mod present;
mod quantity;
mod reading;
#[cfg(test)]
mod tests;
mod trace;
mod values;
pub mod window;

pub use self::{
    edge::{Edge, Forecasts},
    family::{Knowledge, Lesson, Reason, Record, RecordPoint},
    limits::{HORIZON_HOLES, Limits},
    outlook::{Band, Basis, CurvePoint, Outlook},
    quantity::{LimitedBy, Quantity},
    reading::Reading,
    values::Values,
};
