//! Who is looking at which page, and in what units.

use axum::{
    extract::{FromRequestParts, MatchedPath},
    http::{HeaderMap, Uri, request::Parts},
};

use super::{
    address::FLOOR,
    units::{self, Units},
};
use crate::{
    api::access::{self, Caller},
    store::Role,
};

/// What holds for all of a service's pages.
#[derive(Clone, Copy, Default)]
pub struct Shop {
    /// A simulated shop is labelled on every page.
    pub is_simulated: bool,
    /// For a browser that has not chosen its own.
    pub units: Units,
}

#[derive(Clone)]
pub struct Visit {
    pub is_simulated: bool,
    pub units: Units,
    /// `None` before signing in.
    pub caller: Option<Caller>,
    uri: Uri,
    route: Option<MatchedPath>,
}

impl<S: Send + Sync> FromRequestParts<S> for Visit {
    type Rejection = std::convert::Infallible;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, Self::Rejection> {
        Ok(Self::of(parts))
    }
}

impl Visit {
    /// Before its caller is known.
    pub fn new(shop: Shop, uri: &Uri, headers: &HeaderMap) -> Self {
        let chosen = access::cookie(headers, units::COOKIE).and_then(Units::named);
        Self {
            is_simulated: shop.is_simulated,
            units: chosen.unwrap_or(shop.units),
            caller: None,
            uri: uri.clone(),
            route: None,
        }
    }

    pub fn of(Parts { extensions, uri, headers, .. }: &Parts) -> Self {
        Self {
            caller: extensions.get().cloned(),
            route: extensions.get().cloned(),
            ..Self::new(extensions.get().copied().unwrap_or_default(), uri, headers)
        }
    }

    /// From this page to the dashboard's root.
    pub fn way_up(&self) -> String {
        match self.uri.path().matches('/').count() {
            0 | 1 => FLOOR.into(),
            depth => "../".repeat(depth - 1),
        }
    }

    /// This page's address, without its query.
    pub fn path(&self) -> String {
        format!(".{}", self.uri.path())
    }

    /// This page's route, with its query.
    pub fn here(&self) -> &str {
        self.uri.path_and_query().map_or("/", |here| here.as_str())
    }

    /// Decides only what is offered. The API's guard decides what is allowed.
    pub fn has_role(&self, least: Role) -> bool {
        self.caller.as_ref().is_some_and(|caller| caller.role >= least)
    }

    /// Whether to offer holes, readings and drill changes in this cell.
    pub fn may_report_in(&self, cell: Option<&str>) -> bool {
        let own = self.caller.as_ref().and_then(|caller| caller.author.cell.as_deref());
        self.has_role(Role::Controller) && own.is_none_or(|own| cell == Some(own))
    }

    /// The role that this page's own form needs, if the visitor lacks it.
    pub fn lacks_role(&self) -> Option<Role> {
        let least = access::least_role_to_write(self.route.as_ref()?.as_str());
        (!self.has_role(least)).then_some(least)
    }

    /// The name of the key in use; `None` on an open service.
    pub fn key_name(&self) -> Option<&str> {
        self.caller.as_ref()?.author.name.as_deref()
    }
}
