//! The simulated input on recorded traffic.
//!
//! The trace comes over one line, on which a packet is a train of cells for one port. A turn starts
//! empty at the calmest place of the circle. The arbiter and the destinations change only the tail of the delay.

use markov_core::authoring::{Census, Line, Source, Traffic, TurnCounts};
pub use markov_core::simulation::Replayed as Metrics;
use markov_core::simulation::{Recording, Stream};
use markov_core::{Result, Run};

use crate::Model;
use crate::input::{Occupancy, Rules};
use crate::queues::Queues;

/// Offers the `recording` to the input. The model's own load and bursts play no part, and of `run`
/// only the seed and the watch do.
///
/// # Errors
/// As [`Recording::line`]; [`TooLarge`](crate::ErrorKind::TooLarge) if the service is so slow that a
/// turn would take over 1e11 slots.
///
/// ```
/// use voq_onoff::{Model, Params, Recording, Run, replay};
/// let recording = Recording::new([(50, 24); 1000])?;
/// let params = Params::new(0.85).with_load(recording.load()).with_buffer(4);
/// let metrics = replay::run(&Model::new(&params)?, &recording, &Run::default())?;
/// assert!(metrics.loss > 0.01 && metrics.episodes > 100.0);
/// # Ok::<(), voq_onoff::Error>(())
/// ```
pub fn run(model: &Model, recording: &Recording, run: &Run) -> Result<Metrics> {
    let (line, params) = (recording.line()?, &model.params);
    let held = params.buffer.map_or(f64::MAX, |cells| cells as f64).min(recording.cells() as f64);
    markov_core::check::affordable(
        held / params.service,
        1e11,
        "slots to empty the input",
        "raise `service`",
    )?;
    let traffic =
        Traffic::recorded(line, &[&model.shares])?.with_packets_per_flow(model.packets_per_flow);
    let rules = Rules::under(traffic, model);
    let origin = line.calmest_slot(params.service);
    let turn = |stream: &mut Stream, delays: Option<&mut Census>| {
        let queues = delays
            .map(|delays| (Queues::empty(model, true), delays, Stream::new(stream.clone().bits())));
        let turn = Turn {
            rules: &rules,
            services: stream.bits(),
            now: 0,
            occupancy: Occupancy(0),
            is_in_episode: false,
            counts: TurnCounts::default(),
            queues,
        };
        Ok(turn.run(line, origin, stream))
    };
    recording.replay(
        run,
        (1, recording.load() / params.service),
        (params.threshold, params.tail_probability),
        turn,
    )
}

struct Turn<'a> {
    rules: &'a Rules<'a>,
    /// The seed of the services. Each follows from its slot, so that every buffer meets the same.
    services: u64,
    now: u64,
    occupancy: Occupancy,
    is_in_episode: bool,
    counts: TurnCounts,
    /// If the tail of the delay is asked for: the queues, its count, and the arbiter's stream.
    queues: Option<(Queues, &'a mut Census, Stream)>,
}

impl Turn<'_> {
    fn run(mut self, line: &Line, origin: u64, stream: &mut Stream) -> TurnCounts {
        let mut source = Source::replaying(line.turn_from(origin));
        while let Some(train) = self.rules.traffic.whole_train(0, &mut source, stream) {
            self.drain_until(train.start);
            let (lost_before, mut waited) = (self.counts.lost, 0);
            for _ in 0..train.cells {
                waited += self.slot(true, source.output());
            }
            self.counts.waited += u128::from(waited);
            self.counts.damaged += u64::from(self.counts.lost > lost_before);
        }
        self.drain_until(u64::MAX);
        self.counts
    }

    /// Runs the slots without an arrival before `end`. Those of an empty input cost nothing.
    #[inline(always)]
    fn drain_until(&mut self, end: u64) {
        let mut waited = 0;
        while self.now < end && self.occupancy.0 > 0 {
            waited += self.slot(false, 0);
        }
        self.counts.waited += u128::from(waited);
        self.now = end;
    }

    /// Returns the cells that wait through the end of the slot.
    #[inline(always)]
    fn slot(&mut self, arrived: bool, port: usize) -> u64 {
        let slot = self.occupancy.slot(
            self.rules.buffer,
            arrived,
            self.rules.service.at(self.services, self.now),
        );
        let is_lost = arrived & !slot.accepted;
        self.counts.lost += u64::from(is_lost);
        self.counts.episodes += u64::from(is_lost & !self.is_in_episode);
        self.is_in_episode = (self.is_in_episode | is_lost) & (self.occupancy.0 > 0);
        if let Some((queues, delays, stream)) = &mut self.queues {
            delays.observe_if(queues.follow(slot, port, self.now, stream).1, slot.served);
        }
        self.now += 1;
        self.occupancy.0 as u64
    }
}
