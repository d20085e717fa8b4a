//! The data as a script of `COPY` blocks, which is what `pg_restore --data-only` prints too.
//!
//! A restore runs none of a backup's SQL. It makes the tables by our own migrations and copies the
//! rows in, so the schema, the owner, the extensions and the version of Postgres may all differ.

mod origin;
mod restore;
mod script;
mod write;

pub use self::{origin::Origin, restore::Restored};
