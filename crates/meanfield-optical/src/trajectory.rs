//! The mean field over time, from any initial state. Below σ* it can cycle for ever, with the
//! greatest common divisor of the sizes as its period.

use markov_core::math::{add_scaled, share};
use markov_core::{Error, ErrorKind, Result, Warning, check};
use serde::{Deserialize, Serialize};

use crate::model::{Class, Model};

/// The multiplications that one call may spend: some seconds.
const MAX_WORK: f64 = 1e10;
const MAX_SLOTS: f64 = 1e7;

/// What [`solve`] gives: the values in one slot, or their means over the limit cycle.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Metrics {
    /// Lost over offered packets.
    pub loss: f64,
    /// The same for each entry of `ports`.
    pub port_loss: Vec<f64>,
    /// By h: the share of the wavelengths that are busy for h more slots and get no arrival.
    pub horizon_mass: Vec<f64>,
    /// The least of each `horizon_mass` on the limit cycle.
    pub least_horizon_mass: Option<Vec<f64>>,
    /// The greatest of each `horizon_mass` on the limit cycle.
    pub most_horizon_mass: Option<Vec<f64>>,
    /// The length of the limit cycle; 1 for a fixed point.
    pub period: Option<usize>,
    /// None so far.
    pub warnings: Vec<Warning>,
}

/// The state in `slot`, or the limit cycle if the model has no `slot`.
///
/// # Errors
/// [`ErrorKind::TooLarge`] if reaching `slot` takes over 1e10 operations; [`ErrorKind::Numerical`]
/// if no cycle shows within as many.
///
/// ```
/// use meanfield_optical::{Model, Params, Port, Sizes, trajectory};
/// let port = Port::new(Sizes::Table { sizes: vec![5, 15], weights: vec![1.0, 1.0] });
/// let model = Model::new(&Params::new(vec![port.with_load(0.6)]).with_conversion_ratio(0.2))?;
/// assert_eq!(trajectory::solve(&model)?.period, Some(5));
/// # Ok::<(), meanfield_optical::Error>(())
/// ```
pub fn solve(model: &Model) -> Result<Metrics> {
    let mut trajectory = Trajectory::new(model)?;
    let Some(slot) = model.slot else { return trajectory.limit_cycle() };
    check::affordable(slot as f64, trajectory.affordable_slots, "slots", "lower `slot`")?;
    (0..slot).for_each(|_| drop(trajectory.advance()));
    Ok(trajectory.observe())
}

/// An endless iterator over the slots from 0, for a program that wants them all.
#[derive(Clone, Debug)]
pub struct Trajectory<'a> {
    model: &'a Model,
    /// α: by class and phase, the mass with each horizon.
    wavelengths: Vec<Vec<Vec<f64>>>,
    /// c: by pool, the converters with each horizon.
    converters: Vec<Vec<f64>>,
    /// By class: the probability of size h + 1, which leaves horizon h in the next slot.
    sizes: Vec<Vec<f64>>,
    affordable_slots: f64,
}

impl<'a> Trajectory<'a> {
    /// The switch in its initial state, which is empty unless the model says otherwise. The phases
    /// are stationary, and independent of the horizons.
    ///
    /// # Errors
    /// [`ErrorKind::TooLarge`] if a slot takes over 1e7 operations.
    pub fn new(model: &'a Model) -> Result<Self> {
        let horizons = model.classes.iter().map(Class::longest).max().unwrap_or(1);
        let cost =
            |class: &Class| (horizons as f64 + 100.0) * (class.arrivals.order().pow(2) + 2) as f64;
        let cost: f64 = model.classes.iter().map(cost).sum();
        check::affordable(cost, 1e7, "operations per slot", "use longer slots, or `published`")?;
        let spread = |mass: f64, initial: &[f64]| {
            let mut masses = vec![0.0; horizons];
            add_scaled(&mut masses, mass, initial);
            masses
        };
        let of_phase = |&mass: &f64| spread(mass, &model.initial_horizons);
        let each = || model.classes.iter();
        Ok(Self {
            model,
            wavelengths: each()
                .map(|class| class.arrivals.stationary().iter().map(of_phase).collect())
                .collect(),
            converters: model
                .pools()
                .iter()
                .map(|pool| {
                    spread(
                        model.ratio(&model.classes[pool.start]),
                        &model.initial_converter_horizons,
                    )
                })
                .collect(),
            sizes: each()
                .map(|class| (1..=horizons).map(|size| class.sizes.pmf(size)).collect())
                .collect(),
            affordable_slots: (MAX_WORK / cost).min(MAX_SLOTS),
        })
    }

    /// Runs one slot, and returns the packets lost per wavelength of each class.
    fn advance(&mut self) -> Vec<f64> {
        let (classes, mut lost) = (&self.model.classes, Vec::new());
        for (pool, converters) in self.model.pools().into_iter().zip(&mut self.converters) {
            let demands: Vec<_> =
                pool.clone().map(|k| demand(&classes[k], &self.wavelengths[k])).collect();
            let requests = |(k, &(spare, extras)): (usize, &(f64, f64))| {
                self.model.share(&classes[k]) * spare.min(extras)
            };
            let requested: f64 = pool.clone().zip(&demands).map(requests).sum();
            let granted = share(converters[0], requested).min(1.0);
            let unused = (converters[0] - requested).max(0.0);
            converters[0] = 0.0;
            converters.rotate_left(1);
            converters[0] += unused;
            for (k, (spare, extras)) in pool.zip(demands) {
                let converted = granted * spare.min(extras);
                lost.push(extras - converted);
                add_scaled(converters, self.model.share(&classes[k]) * converted, &self.sizes[k]);
                self.wavelengths[k] = moved(
                    &classes[k],
                    &self.wavelengths[k],
                    share(converted, spare),
                    &self.sizes[k],
                );
            }
        }
        lost
    }

    /// Runs one slot and describes it.
    fn observe(&mut self) -> Metrics {
        let mut horizon_mass = vec![0.0; self.converters[0].len()];
        for (class, by_phase) in self.model.classes.iter().zip(&self.wavelengths) {
            for (masses, silent) in by_phase.iter().zip(class.arrivals.d0().rows()) {
                add_scaled(
                    &mut horizon_mass,
                    silent.sum() * class.count as f64 / self.model.ports() as f64,
                    masses,
                );
            }
        }
        let (loss, port_loss) = self.model.losses(&self.advance());
        Metrics {
            loss,
            port_loss,
            horizon_mass,
            least_horizon_mass: None,
            most_horizon_mass: None,
            period: None,
            warnings: Vec::new(),
        }
    }

    fn masses(&self) -> impl Iterator<Item = &f64> {
        self.wavelengths.iter().flatten().chain(&self.converters).flatten()
    }

    /// The least number of slots, up to `most`, after which the state is back within `tolerance`.
    fn return_time(&mut self, most: usize, tolerance: f64) -> Option<usize> {
        let start = self.clone();
        (1..=most).find(|_| {
            self.advance();
            self.masses().zip(start.masses()).all(|(now, then)| (now - then).abs() <= tolerance)
        })
    }

    fn limit_cycle(mut self) -> Result<Metrics> {
        // The paper compares states one gcd of the sizes apart, which misses longer cycles.
        let mut window = 64;
        while self.return_time(window, 1e-14).is_none() {
            window *= 2;
            if 2.0 * window as f64 > self.affordable_slots {
                let message =
                    format!("the trajectory shows no cycle within {window} slots: give a `slot`");
                return Err(Error::new(ErrorKind::Numerical, message));
            }
        }
        // A swing that is dying out returns closely after its own period, long before it is gone.
        let period = self.return_time(window, 1e-10).unwrap_or(window);
        let mut mean = self.observe();
        let (mut least, mut most) = (mean.horizon_mass.clone(), mean.horizon_mass.clone());
        for count in 2..=period {
            let slot = self.observe();
            let update = |mean: &mut f64, value: &f64| *mean += (value - *mean) / count as f64;
            update(&mut mean.loss, &slot.loss);
            mean.port_loss
                .iter_mut()
                .zip(&slot.port_loss)
                .for_each(|(mean, value)| update(mean, value));
            for (h, mass) in slot.horizon_mass.iter().enumerate() {
                update(&mut mean.horizon_mass[h], mass);
                (least[h], most[h]) = (least[h].min(*mass), most[h].max(*mass));
            }
        }
        Ok(Metrics {
            least_horizon_mass: Some(least),
            most_horizon_mass: Some(most),
            period: Some(period),
            ..mean
        })
    }
}

impl Iterator for Trajectory<'_> {
    type Item = Metrics;

    fn next(&mut self) -> Option<Metrics> {
        Some(self.observe())
    }
}

/// The mass still idle after the arrivals, and the extras.
fn demand(class: &Class, by_phase: &[Vec<f64>]) -> (f64, f64) {
    by_phase.iter().enumerate().fold((0.0, 0.0), |(spare, extras), (i, masses)| {
        let busy: f64 = masses[1..].iter().sum();
        (
            spare + masses[0] * class.arrivals.d0().row(i).sum(),
            extras + busy * class.arrivals.phase_rates()[i],
        )
    })
}

/// The masses one slot later, if a share `taken` of the spare wavelengths get a converted packet.
fn moved(class: &Class, by_phase: &[Vec<f64>], taken: f64, sizes: &[f64]) -> Vec<Vec<f64>> {
    let into = |j: usize| {
        let (mut next, mut starts) = (vec![0.0; sizes.len()], 0.0);
        for (i, masses) in by_phase.iter().enumerate() {
            let (silent, arrival) = (class.arrivals.d0()[[i, j]], class.arrivals.d1()[[i, j]]);
            add_scaled(&mut next, silent + arrival, &masses[1..]);
            next[0] += masses[0] * silent * (1.0 - taken);
            starts += masses[0] * (arrival + silent * taken);
        }
        add_scaled(&mut next, starts, sizes);
        next
    };
    (0..by_phase.len()).map(into).collect()
}
