use serde::{Deserialize, Serialize};

use crate::arrivals::no_other_keys;
use crate::{Error, Result, check};

/// Where the cells of N inputs go among N outputs, as a user states it.
#[derive(Clone, Debug, Default, PartialEq, Deserialize, Serialize)]
#[serde(tag = "kind", rename_all = "kebab-case", deny_unknown_fields)]
#[non_exhaustive]
pub enum Routing {
    /// Every output alike.
    #[default]
    #[serde(deserialize_with = "no_other_keys")]
    Uniform,
    /// One output draws a `fraction` of the cells, and the others share the rest equally.
    HotSpot {
        /// The output, from 0.
        output: usize,
        /// Its share of each input's cells.
        fraction: f64,
    },
    /// Any law for each input.
    Matrix {
        /// The chance of each output (column) for each input (row).
        rows: Vec<Vec<f64>>,
    },
}

impl Routing {
    /// Validates the routing among so many `ports`.
    ///
    /// # Errors
    /// [`Invalid`](crate::ErrorKind::Invalid) for no ports, an output that does not exist, a
    /// fraction outside 0 to 1, or rows that are not N laws of N entries.
    ///
    /// ```
    /// let routes = markov_core::Routing::HotSpot { output: 0, fraction: 0.5 }.routes(3)?;
    /// assert_eq!(routes.from(2), [0.5, 0.25, 0.25]);
    /// # Ok::<(), markov_core::Error>(())
    /// ```
    pub fn routes(&self, ports: usize) -> Result<Routes> {
        check::within("ports", ports, 1..=1_000_000)?;
        Ok(Routes(match *self {
            Self::Uniform => vec![vec![1.0 / ports as f64; ports]],
            Self::HotSpot { output, fraction } => {
                check::within("routing.output", output, 0..=ports - 1)?;
                let fraction = check::probability("routing.fraction", fraction)?;
                if ports == 1 && check::unrounded(fraction - 1.0) < 0.0 {
                    return Err(Error::invalid("routing.fraction", fraction, "1 with one port"));
                }
                let mut row = vec![(1.0 - fraction) / (ports - 1).max(1) as f64; ports];
                row[output] = fraction;
                vec![row]
            }
            Self::Matrix { ref rows } => {
                check::length("routing.rows", rows.len(), ports, "input")?;
                let law = |(i, row): (usize, &Vec<f64>)| {
                    let key = format!("routing.rows.{i}");
                    check::length(&key, row.len(), ports, "output")?;
                    check::law(&key, row)
                };
                rows.iter().enumerate().map(law).collect::<Result<_>>()?
            }
        }))
    }
}

/// A validated [`Routing`].
#[derive(Clone, Debug, PartialEq)]
pub struct Routes(
    /// One row if all inputs share it.
    Vec<Vec<f64>>,
);

impl Routes {
    /// The law of the output for a cell of `input`.
    pub fn from(&self, input: usize) -> &[f64] {
        &self.0[input % self.0.len()]
    }

    /// Whether every output is equally likely, up to rounding.
    pub fn is_uniform(&self) -> bool {
        self.0.iter().all(|row| row.iter().all(|p| (p * row.len() as f64 - 1.0).abs() < 1e-14))
    }
}
