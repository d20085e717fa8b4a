//! One tool's cached forecasts, each under an explicit key.

use std::sync::Arc;

use crate::{
    life::{Family, Forecast, Nominal, Subject},
    physics::Unsolvable,
    store::Token,
};

/// A tool needs one under its own setup, and one under its last batch's cut.
const MOST: usize = 2;

/// With its nominal curve, this settles a forecast. More holes under the same cut change neither.
#[derive(Clone, Copy, PartialEq)]
pub struct Key {
    pub regrinds: u32,
    pub last_read_seq: i64,
    pub family: Option<Token>,
}

/// They serve only for later events of the same fold: a replay starts with none.
#[derive(Clone, Default)]
pub struct Forecasts(Vec<(Option<Key>, Arc<Forecast>)>);

impl Forecasts {
    pub fn get(
        &mut self,
        subject: Subject,
        key: Key,
        family: impl FnOnce() -> Family,
    ) -> Result<Arc<Forecast>, Unsolvable> {
        let found = self.0.iter().position(|(_, it)| it.nominal().serves(subject));
        let forecast = match found.map(|at| self.0.remove(at)) {
            Some((made_for, forecast)) if made_for == Some(key) => forecast,
            Some((_, old)) => {
                Arc::new(Forecast::with_nominal(subject.edge, old.nominal().clone(), &family()))
            }
            None => Arc::new(Forecast::new(subject, &family())?),
        };
        self.0.insert(0, (Some(key), forecast.clone()));
        self.0.truncate(MOST);
        Ok(forecast)
    }

    pub fn nominal(&self, subject: Subject) -> Result<Arc<Nominal>, Unsolvable> {
        match self.0.iter().map(|(_, it)| it.nominal()).find(|it| it.serves(subject)) {
            Some(nominal) => Ok(nominal.clone()),
            None => Nominal::new(subject).map(Arc::new),
        }
    }

    /// Keeps only the nominal curves, for a change that no key shows.
    pub fn outdate(&mut self) {
        self.0.iter_mut().for_each(|(key, _)| *key = None);
    }

    pub fn bytes(&self) -> usize {
        self.0.iter().map(|(_, forecast)| forecast.bytes()).sum()
    }
}
