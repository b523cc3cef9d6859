//! Who may send on which wavelength, and when (section 2.2 of the paper).

mod builder;

use markov_core::math::gcd;
use markov_core::{Error, ErrorKind, Result, check};
use serde::{Deserialize, Serialize};

use crate::grid::check_grid;

pub(crate) const MAX_PORTS: usize = 512;
/// The limit on a demand and on the tuning latency, in service slots.
pub(crate) const MAX_BLOCK: usize = 1_000_000;
/// The limit on frame times ports: the service slots of all wavelengths in a frame.
const MAX_GRID: usize = 20_000_000;

/// A schedule as a user states it. Rows are ports and columns are wavelengths.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Timetable {
    /// M: the length of the frame in arrival slots. It has MN/C service slots.
    pub frame: usize,
    /// The service slot at which each block starts. A block may wrap around.
    pub first: Vec<Vec<usize>>,
    /// a_ic: the service slots of each block; 0 for none.
    pub count: Vec<Vec<usize>>,
}

impl Timetable {
    /// A timetable that remains to be validated.
    pub fn new(frame: usize, first: Vec<Vec<usize>>, count: Vec<Vec<usize>>) -> Self {
        Self { frame, first, count }
    }
}

/// The two time scales of a frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Clock {
    pub(crate) ports: usize,
    pub(crate) wavelengths: usize,
    /// M.
    pub(crate) frame: usize,
}

impl Clock {
    /// S.
    pub(crate) fn service_slots(self) -> usize {
        self.frame * self.ports / self.wavelengths
    }

    /// x(k): the arrival slot in which a service slot ends, also beyond the frame.
    pub(crate) fn slot_of(self, service_slot: usize) -> usize {
        ((service_slot + 1) * self.wavelengths - 1) / self.ports
    }

    /// The least number of service slots that make whole arrival slots.
    pub(crate) fn unit(self) -> usize {
        self.ports / gcd(self.ports, self.wavelengths)
    }
}

/// A valid schedule: no two blocks collide, and every transmitter has time to retune.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Schedule {
    timetable: Timetable,
    pub(crate) clock: Clock,
    frame_bound: usize,
}

/// N and C of a matrix.
fn shape(key: &str, rows: &[Vec<usize>]) -> Result<(usize, usize)> {
    let (ports, wavelengths) = (rows.len(), rows.first().map_or(0, Vec::len));
    if wavelengths == 0 || wavelengths > ports || ports > MAX_PORTS {
        let message = format!(
            "is {ports} by {wavelengths}, but must be N by C, with 1 ≤ C ≤ N ≤ {MAX_PORTS}"
        );
        return Err(Error::about(ErrorKind::Invalid, key, message));
    }
    Ok((ports, wavelengths))
}

impl Schedule {
    /// Validates `timetable` for a `tuning_latency` in service slots.
    ///
    /// # Errors
    /// [`ErrorKind::Invalid`] for a malformed timetable, naming any two blocks that collide;
    /// [`ErrorKind::Infeasible`], naming the port, if one cannot retune in time.
    ///
    /// ```
    /// use wdm_photonic::{Schedule, Timetable};
    /// let timetable = Timetable::new(2, vec![vec![0], vec![1]], vec![vec![2], vec![2]]);
    /// let error = Schedule::new(timetable, 0).unwrap_err();
    /// assert!(error.to_string().contains("ports 0 and 1 collide on wavelength 0"));
    /// ```
    pub fn new(timetable: Timetable, tuning_latency: usize) -> Result<Self> {
        check::within("tuning_latency", tuning_latency, 0..=MAX_BLOCK)?;
        let (ports, wavelengths) = shape("schedule.count", &timetable.count)?;
        let frame = check::within("schedule.frame", timetable.frame, 1..=MAX_GRID / ports)?;
        if !(frame * ports).is_multiple_of(wavelengths) {
            let allowed = format!(
                "a multiple of {}, to hold whole service slots",
                wavelengths / gcd(ports, wavelengths)
            );
            return Err(Error::invalid("schedule.frame", frame, allowed));
        }
        let clock = Clock { ports, wavelengths, frame };
        let slots = clock.service_slots();
        check_grid("schedule.first", &timetable.first, (ports, wavelengths), 0, slots - 1)?;
        check_grid("schedule.count", &timetable.count, (ports, wavelengths), 0, slots)?;
        let frame_bound = builder::lower_bound(&timetable.count, tuning_latency, clock.unit())
            * wavelengths
            / ports;
        let schedule = Self { timetable, clock, frame_bound };
        schedule.check_spacing(tuning_latency).map(|()| schedule)
    }

    /// Builds a short schedule that gives each port (row) so many service slots on each wavelength
    /// (column). Equal demands meet the [lower bound](Self::frame_bound).
    ///
    /// # Errors
    /// [`ErrorKind::Invalid`] unless `demands` is N by C with 1 ≤ C ≤ N ≤ 512 and the numbers are
    /// at most a million; [`ErrorKind::TooLarge`] if frame times ports would exceed 20 million.
    ///
    /// ```
    /// let schedule = wdm_photonic::Schedule::build(&vec![vec![3; 2]; 4], 2)?;
    /// assert_eq!((schedule.frame(), schedule.frame_bound()), (6, 6));
    /// # Ok::<(), wdm_photonic::Error>(())
    /// ```
    pub fn build(demands: &[Vec<usize>], tuning_latency: usize) -> Result<Self> {
        check::within("tuning_latency", tuning_latency, 0..=MAX_BLOCK)?;
        let (ports, wavelengths) = shape("demands", demands)?;
        check_grid("demands", demands, (ports, wavelengths), 0, MAX_BLOCK)?;
        let (slots, first) =
            builder::place(demands, tuning_latency, ports / gcd(ports, wavelengths))?;
        let advice = "lower `demands` or `tuning_latency`";
        check::affordable(
            (slots * wavelengths) as f64,
            MAX_GRID as f64,
            "service slots in a frame",
            advice,
        )?;
        Self::new(
            Timetable::new(slots * wavelengths / ports, first, demands.to_vec()),
            tuning_latency,
        )
    }

    /// M: the length of the frame in arrival slots.
    pub fn frame(&self) -> usize {
        self.clock.frame
    }

    /// The frame that no schedule with these block lengths can undercut, set by the busiest
    /// wavelength or the busiest transmitter.
    pub fn frame_bound(&self) -> usize {
        self.frame_bound
    }

    /// The blocks.
    pub fn timetable(&self) -> &Timetable {
        &self.timetable
    }

    /// The first service slot and the length of a block.
    pub(crate) fn block(&self, port: usize, wavelength: usize) -> (usize, usize) {
        (self.timetable.first[port][wavelength], self.timetable.count[port][wavelength])
    }

    fn check_spacing(&self, tuning_latency: usize) -> Result<()> {
        let Clock { ports, wavelengths, .. } = self.clock;
        let span = |i, c| {
            let (first, count) = self.block(i, c);
            format!("{first} to {}", (first + count - 1) % self.clock.service_slots())
        };
        let refuse =
            |kind, why: String| Err(Error::about(kind, "schedule", format!("is unusable: {why}")));
        for c in 0..wavelengths {
            if let Some((i, next, _)) = self.too_close((0..ports).map(|i| self.block(i, c)), 0) {
                let why = format!(
                    "ports {i} and {next} collide on wavelength {c}, in service slots {} and {}",
                    span(i, c),
                    span(next, c)
                );
                return refuse(ErrorKind::Invalid, why);
            }
        }
        for i in 0..ports {
            if let Some((c, next, free)) =
                self.too_close((0..wavelengths).map(|c| self.block(i, c)), tuning_latency)
            {
                let blocks = format!(
                    "wavelength {c} (service slots {}) and wavelength {next} ({})",
                    span(i, c),
                    span(i, next)
                );
                return match free {
                    None => refuse(
                        ErrorKind::Invalid,
                        format!("the blocks of port {i} on {blocks} collide"),
                    ),
                    Some(free) => refuse(
                        ErrorKind::Infeasible,
                        format!(
                            "port {i} cannot retune between {blocks}: the gap is {free}, and `tuning_latency` is {tuning_latency}"
                        ),
                    ),
                };
            }
        }
        Ok(())
    }

    /// Two successive blocks with under `gap` free slots between them, and those slots if they do
    /// not overlap. A lone block needs no gap.
    fn too_close(
        &self,
        blocks: impl Iterator<Item = (usize, usize)>,
        gap: usize,
    ) -> Option<(usize, usize, Option<usize>)> {
        let mut blocks: Vec<_> = blocks.zip(0..).filter(|((_, count), _)| *count > 0).collect();
        blocks.sort_unstable();
        if let [((first, count), index), _, ..] = blocks[..] {
            blocks.push(((first + self.clock.service_slots(), count), index));
        }
        let between = |pair: &[((usize, usize), usize)]| {
            let [((first, count), index), ((next_first, _), next)] = [pair[0], pair[1]];
            (index, next, next_first.checked_sub(first + count))
        };
        blocks.windows(2).map(between).find(|&(.., free)| free < Some(gap))
    }
}
