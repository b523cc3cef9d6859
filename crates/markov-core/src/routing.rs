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
        /// The output, from 0, which is also the default.
        #[serde(default)]
        output: usize,
        /// Its share of each input's cells.
        fraction: f64,
    },
    /// Any distribution for each input.
    Matrix {
        /// The probability of each output (column) for each input (row).
        rows: Vec<Vec<f64>>,
    },
    /// Input i sends 2/3 to output i, and 1/3 to output i + 1, cyclically.
    #[serde(deserialize_with = "no_other_keys")]
    Diagonal,
    /// Input i sends most to output i, and to each next one half as much as to the one before.
    #[serde(deserialize_with = "no_other_keys")]
    LogDiagonal,
    /// Input i sends 1/2 to output i, and the rest evenly to the others.
    #[serde(deserialize_with = "no_other_keys")]
    QuasiDiagonal,
}

impl Routing {
    /// Validates the routing among so many `ports`.
    ///
    /// # Errors
    /// [`Invalid`](crate::ErrorKind::Invalid) for no ports, an output that does not exist, a
    /// fraction outside 0 to 1, or rows that are not N distributions of N entries.
    ///
    /// ```
    /// let routes = markov_core::Routing::HotSpot { output: 0, fraction: 0.5 }.routes(3)?;
    /// assert_eq!(routes.from(2), [0.5, 0.25, 0.25]);
    /// # Ok::<(), markov_core::Error>(())
    /// ```
    pub fn routes(&self, ports: usize) -> Result<Routes> {
        check::within("ports", ports, 1..=1_000_000)?;
        let rows = match *self {
            Self::Diagonal => {
                return Routes::rotating(ports, |offset| [2.0, 1.0, 0.0][offset.min(2)]);
            }
            Self::LogDiagonal => {
                return Routes::rotating(ports, |offset| 0.5f64.powi(offset as i32));
            }
            Self::QuasiDiagonal => {
                return Routes::rotating(ports, |offset| {
                    if offset == 0 { (ports - 1).max(1) as f64 } else { 1.0 }
                });
            }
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
                let distribution = |(i, row): (usize, &Vec<f64>)| {
                    let key = format!("routing.rows.{i}");
                    check::length(&key, row.len(), ports, "output")?;
                    check::law(&key, row)
                };
                rows.iter().enumerate().map(distribution).collect::<Result<_>>()?
            }
        };
        Ok(Routes { rows, rotates: false })
    }
}

/// A validated [`Routing`].
#[derive(Clone, Debug, PartialEq)]
pub struct Routes {
    /// One row if all inputs share it.
    rows: Vec<Vec<f64>>,
    /// Whether each input has that row moved on by one. It is then held twice over, to be cut anywhere.
    rotates: bool,
}

impl Routes {
    /// From the `weight` of the output that is so far after the input's own.
    fn rotating(ports: usize, weight: impl Fn(usize) -> f64) -> Result<Self> {
        let row = check::weights("routing", &(0..ports).map(weight).collect::<Vec<_>>())?;
        Ok(Self { rows: vec![row.repeat(2)], rotates: true })
    }

    /// The distribution of the output for a cell of `input`.
    pub fn from(&self, input: usize) -> &[f64] {
        let row = &self.rows[input % self.rows.len()];
        let ports = row.len() / 2;
        if self.rotates { &row[ports - input % ports..][..ports] } else { row }
    }

    /// Whether every output is equally likely, up to rounding.
    pub fn is_uniform(&self) -> bool {
        let is_even = |row: &[f64]| row.iter().all(|p| (p * row.len() as f64 - 1.0).abs() < 1e-14);
        (0..self.rows.len()).all(|input| is_even(self.from(input)))
    }
}
