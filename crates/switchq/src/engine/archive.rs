//! A whole table as text, for another process of the same release.

use markov_core::Warning;
use serde::{Deserialize, Serialize};

use super::shard::RELEASE;
use super::stored::Stored;
use super::{Question, Table};
use crate::scenario::{Point, Source};
use crate::{Error, Result, Scenario};

#[derive(Deserialize, Serialize)]
struct Archive {
    switchq: String,
    source: Source,
    question: Option<Question>,
    rows: Vec<(Point, Stored)>,
    notices: Vec<Warning>,
}

impl Table {
    /// All of it as text, which [`from_archive`](Self::from_archive) reads. Python pickles a table so.
    pub fn to_archive(&self) -> String {
        let archive = Archive {
            switchq: RELEASE.into(),
            source: self.scenario.source.clone(),
            question: self.question.clone(),
            rows: self.rows.iter().map(|(point, outcome)| (*point, Stored::of(outcome))).collect(),
            notices: self.notices().into(),
        };
        serde_json::to_string(&archive).expect("an archive has only text keys")
    }

    /// The table that [`to_archive`](Self::to_archive) wrote.
    ///
    /// # Errors
    /// If the text is damaged, or if its model or scheduler is unknown to this program.
    pub fn from_archive(text: &str) -> Result<Self> {
        let damaged = |why: &dyn std::fmt::Display| {
            Error::input(format!("this is no whole archive of a table: {why}"))
        };
        let Archive { source, question, rows, notices, .. } =
            serde_json::from_str(text).map_err(|error| damaged(&error))?;
        let stored = Scenario::resolve(source)?;
        let scenario = question
            .as_ref()
            .map_or(Ok(stored.clone()), |question| question.applied_to(&stored))?;
        let points: std::collections::BTreeSet<Point> = scenario.points().collect();
        let restored = |(point, row): (Point, Stored)| {
            Some((*points.get(&point)?, row.restored(&scenario, None)?))
        };
        let rows = rows
            .into_iter()
            .map(restored)
            .collect::<Option<_>>()
            .ok_or_else(|| damaged(&"a row does not fit its scenario"))?;
        Ok(Self::new(&scenario, rows, question).with_notices(notices))
    }
}
