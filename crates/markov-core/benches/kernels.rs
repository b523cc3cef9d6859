//! Times the solvers on chains whose answers are known by construction.
//!
//! It prints a line per job: name, seconds and worst entrywise relative error. Given a folder, it
//! also leaves each job's matrices and answer there as raw `f64`, for other programs to time.

use std::error::Error;
use std::path::PathBuf;
use std::time::Instant;

use markov_core::ndarray::{Array1, Array2, Axis, concatenate};
use markov_core::qbd::{Blocks, Qbd, finite_stationary};
use markov_core::simulation::Stream;
use markov_core::{Result, StochasticMatrix, Transient};

/// The levels of the finite QBD, and the factor by which each is rarer than the one below.
const LEVELS: usize = 1000;
const DECAY: f64 = 0.8;

struct Bench {
    folder: Option<PathBuf>,
    stream: Stream,
}

fn with_row_sums(matrix: Array2<f64>, sum: f64) -> Array2<f64> {
    &matrix * sum / matrix.sum_axis(Axis(1)).insert_axis(Axis(1))
}

impl Bench {
    fn random(&mut self, n: usize, least: f64) -> Array2<f64> {
        Array2::from_shape_simple_fn((n, n), || least + self.stream.uniform())
    }

    /// Reports the best of at least three runs and half a second.
    fn time<T>(
        &self,
        name: &str,
        inputs: &[Array2<f64>],
        answer: &[f64],
        solve: impl Fn() -> Result<T>,
        entries: impl Fn(T) -> Vec<f64>,
    ) -> Result<(), Box<dyn Error>> {
        if let Some(folder) = &self.folder {
            let numbers = inputs.iter().flatten().chain(answer);
            std::fs::write(
                folder.join(format!("{name}.f64")),
                numbers.flat_map(|x| x.to_le_bytes()).collect::<Vec<_>>(),
            )?;
        }
        let (begun, mut best, mut runs) = (Instant::now(), f64::MAX, 0);
        while runs < 3 || begun.elapsed().as_secs_f64() < 0.5 {
            let start = Instant::now();
            std::hint::black_box(solve()?);
            (best, runs) = (best.min(start.elapsed().as_secs_f64()), runs + 1);
        }
        let errors =
            entries(solve()?).into_iter().zip(answer).map(|(got, want)| (got / want - 1.0).abs());
        println!("{name} {best:e} {:e}", errors.fold(0.0, f64::max));
        Ok(())
    }

    /// A walk on a graph with symmetric weights spends its time in proportion to their row sums.
    fn stationary(&mut self, name: &str, n: usize, tail: f64) -> Result<(), Box<dyn Error>> {
        let half = self.random(n, 0.0);
        let fade: Vec<f64> = (0..n).map(|i| tail.powf(i as f64 / n as f64)).collect();
        let weights =
            Array2::from_shape_fn((n, n), |(i, j)| (half[[i, j]] + half[[j, i]]) * fade[i.max(j)]);
        let distribution = weights.sum_axis(Axis(1)) / weights.sum();
        let chain = StochasticMatrix::new(with_row_sums(weights, 1.0))?;
        let inputs = [chain.as_array().clone()];
        self.time(
            &format!("{name}-{n}"),
            &inputs,
            &distribution.to_vec(),
            || chain.stationary(),
            |distribution| distribution.to_vec(),
        )
    }

    /// G is chosen first, and the down block follows from G = down + local·G + up·G².
    fn qbd(&mut self, name: &str, n: usize, rise: f64) -> Result<(), Box<dyn Error>> {
        let g = with_row_sums(self.random(n, 3.0), 1.0);
        let (local, up) = (
            with_row_sums(self.random(n, 0.0), 0.7 - rise),
            with_row_sums(self.random(n, 0.0), rise),
        );
        let staying = &local + up.dot(&g);
        let down = &g - staying.dot(&g);
        let r = up.dot(Transient::new(&staying, &down.sum_axis(Axis(1)))?.visits());
        let both =
            |r: &Array2<f64>, g: &Array2<f64>| r.iter().chain(g).copied().collect::<Vec<_>>();
        let solve = || Qbd::new(Blocks::new(down.clone(), local.clone(), up.clone())?);
        let inputs = [down.clone(), local.clone(), up.clone()];
        self.time(&format!("{name}-{n}"), &inputs, &both(&r, &g), solve, |qbd| {
            both(qbd.r(), qbd.g())
        })
    }

    /// Reversible too, with weights that fall from level to level.
    fn finite(&mut self, n: usize) -> Result<(), Box<dyn Error>> {
        let (half, up) = (self.random(n, 0.0), self.random(n, 0.0));
        let (local, down) = (&half + &half.t(), &up.t() / DECAY);
        let sums = concatenate![Axis(1), down, local, up].sum_axis(Axis(1));
        let [down, local, up] =
            [down, local, up].map(|block| block / sums.view().insert_axis(Axis(1)));
        let blocked = |moves: &Array2<f64>| &local + Array2::from_diag(&moves.sum_axis(Axis(1)));
        let (bottom, top) =
            (Blocks::bottom(blocked(&down), up.clone())?, Blocks::top(down.clone(), blocked(&up))?);
        let inner = Blocks::new(down.clone(), local.clone(), up.clone())?;
        let distribution: Array1<f64> =
            (0..LEVELS).flat_map(|level| &sums * DECAY.powi(level as i32)).collect();
        let solve = || {
            finite_stationary(LEVELS - 1, |level| {
                Ok(if level == 0 {
                    &bottom
                } else if level + 1 == LEVELS {
                    &top
                } else {
                    &inner
                })
            })
        };
        let flat = |levels: Vec<Array1<f64>>| levels.into_iter().flatten().collect();
        self.time(
            &format!("finite-{n}"),
            &[down, local, up],
            &(&distribution / distribution.sum()).to_vec(),
            solve,
            flat,
        )
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let folder =
        std::env::args().skip(1).find(|argument| !argument.starts_with('-')).map(PathBuf::from);
    let mut bench = Bench { folder, stream: Stream::new(1) };
    for states in [500, 2000] {
        bench.stationary("stationary", states, 1.0)?;
        bench.stationary("stationary-tail", states, 1e-100)?;
    }
    for phases in [16, 64, 256] {
        bench.qbd("qbd", phases, 0.27)?;
    }
    bench.qbd("qbd-near-null", 16, 0.3 - 0.5f64.powi(27))?;
    bench.finite(16)
}
