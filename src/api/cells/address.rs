//! From a pocket's address to its drill.

use axum::{
    extract::{FromRequestParts, Path},
    http::{StatusCode, request::Parts},
};

use crate::{
    api::{App, Problem, read, tools::Sender},
    store::{Address, Author, Pocket},
};

/// Who writes to which pocket.
#[derive(Clone)]
pub struct PocketSender {
    pub address: Address,
    pub author: Author,
    /// Stands in for an id that the body does not give.
    pub idempotency_key: Option<String>,
}

impl PocketSender {
    /// The same sender, writing to a drill.
    pub fn to(&self, tool: &str) -> Sender {
        Sender {
            tool: tool.to_owned(),
            author: self.author.clone(),
            idempotency_key: self.idempotency_key.clone(),
        }
    }

    /// A cell's controller may write only there.
    pub fn check_cell(&self) -> Result<(), Problem> {
        if self.author.cell.as_ref().is_some_and(|cell| *cell != self.address.cell) {
            return Err(Problem::of_field(StatusCode::FORBIDDEN, "cell", "is not the key's cell"));
        }
        Ok(())
    }
}

impl<S: Send + Sync> FromRequestParts<S> for Address {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> Result<Self, Problem> {
        let path = Path::<(String, String)>::from_request_parts(parts, state).await;
        let Path((cell, pocket)) = path.map_err(|_| Problem::invalid("pocket", "is not UTF-8"))?;
        Ok(Self {
            cell: read::checked_name("cell", &cell)?,
            pocket: read::checked_name("pocket", &pocket)?,
        })
    }
}

impl<S: Send + Sync> FromRequestParts<S> for PocketSender {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> Result<Self, Problem> {
        let address = Address::from_request_parts(parts, state).await?;
        let Sender { author, idempotency_key, .. } =
            Sender::from_request_parts(parts, state).await?;
        Ok(Self { address, author, idempotency_key })
    }
}

pub async fn find(app: &App, address: &Address) -> Result<Pocket, Problem> {
    app.store.pocket(address).await?.ok_or_else(|| {
        let Address { cell, pocket } = address;
        Problem::not_found("pocket", format_args!("the cell {cell:?} has no pocket {pocket:?}"))
    })
}

/// The pocket's key and the id of its drill, as they stand now.
pub(super) async fn mounted(app: &App, address: &Address) -> Result<(i64, String), Problem> {
    let Pocket { key, tool, .. } = find(app, address).await?;
    Ok((key, tool.ok_or_else(|| Problem::conflict("pocket", "is empty; a change mounts a drill"))?))
}
