//! The pockets of the cells that the floor shows, and which stand in for each other.

use std::collections::BTreeMap;

use crate::{
    api::{App, Problem, cells::overview::natural_order},
    store::Address,
    tool::Status,
    web::verdict::Drill,
};

const MOST_SPARES_NAMED: usize = 3;

pub struct Pocket {
    pub address: Address,
    pub group: Option<String>,
    pub drill: Option<Drill>,
}

/// By cell, each in the order of its pockets' names.
pub struct Pockets(BTreeMap<String, Vec<Pocket>>);

impl Pockets {
    pub async fn read(app: &App, cells: Vec<&str>) -> Result<Self, Problem> {
        let mut by_cell: BTreeMap<_, Vec<_>> =
            cells.into_iter().map(|it| (it.to_owned(), Vec::new())).collect();
        for (cell, pockets) in &mut by_cell {
            let own = app
                .store
                .pocket_states(cell, 1)
                .await?
                .into_iter()
                .filter(|it| it.address.cell == *cell);
            pockets.extend(own.map(|it| Pocket {
                address: it.address,
                group: it.group,
                drill: it.state.map(Drill::from),
            }));
            pockets.sort_by_cached_key(|it| natural_order(&it.address.pocket));
        }
        Ok(Self(by_cell))
    }

    pub fn of(&self, cell: &str) -> &[Pocket] {
        self.0.get(cell).map_or(&[], Vec::as_slice)
    }

    /// The other pockets of its group whose drills are fit to use, in words. `None` with no group.
    pub fn spares(&self, address: &Address) -> Option<String> {
        let pockets = self.of(&address.cell);
        let group = pockets.iter().find(|it| it.address == *address)?.group.as_ref()?;
        let is_spare = |it: &&Pocket| {
            let is_fit = it.drill.as_ref().is_some_and(|drill| drill.status() == Status::Ok);
            is_fit && it.group.as_ref() == Some(group) && it.address != *address
        };
        let names: Vec<_> =
            pockets.iter().filter(is_spare).map(|it| it.address.pocket.as_str()).collect();
        Some(match names.split_at_checked(MOST_SPARES_NAMED) {
            Some((first, more @ [_, ..])) => {
                format!("{} and {} more", first.join(", "), more.len())
            }
            _ if names.is_empty() => "none".into(),
            _ => names.join(", "),
        })
    }
}
