//! Forms that come back as they were filled in, and that count once however often they are sent.

mod attachment;
mod dialog;
mod field;
mod render;
mod state;

pub use self::{
    attachment::Attached,
    dialog::Dialog,
    field::{Field, Group},
    state::{Form, is_blank, is_form_id, without},
};
