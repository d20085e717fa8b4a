//! edgelife tells how many holes each drill has left in carbon-fibre laminates.
//!
//! The supported interfaces are HTTP and the command line. This library exists for the binary,
//! its tests and its benchmarks, and promises no stable Rust API.

mod alerts;
mod api;
mod cli;
mod exit_damage;
mod imports;
mod jobs;
#[warn(missing_docs, clippy::missing_docs_in_private_items)]
mod life;
mod mtconnect;
mod outbound;
#[warn(missing_docs, clippy::missing_docs_in_private_items)]
mod physics;
mod plot;
mod sheet;
mod store;
mod tool;
mod validation;
mod web;

#[doc(hidden)]
pub use cli::main;

/// What tests, benchmarks and fuzz targets reach. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::{
        api::{
            predictions::{Prediction, PredictionRequest},
            read::{parse as parse_body, typed},
        },
        imports::{Content, Context, Options, Plan, Purpose, Registered},
        life::{
            EdgeId, EdgeKind, EdgeLife, Family, Forecast, Limits, Member, Operation, Quantity,
            Recording, Subject, Values,
            window::{Job, Window},
        },
        mtconnect::{probe, streams},
        physics::{
            edge::Numerics,
            laminate::layup::parse as parse_layup,
            wear::{
                Model, Wear,
                profile::{FITTED, Profile},
            },
        },
        store::managed::Postgres,
        validation::thesis::baseline,
    };

    pub mod exit_damage {
        pub use crate::{
            cli::calculix::run as calculix,
            physics::delamination::damage::{Input, Load, Simulation},
            validation::exit_damage::{Deck, after_holes},
        };
    }
}
