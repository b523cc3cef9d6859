//! The arbiter leaves the mean delay alone, but not its tail.

use voq_onoff::{Arbiter, Model, Params, Result, Run, simulation};

fn main() -> Result<()> {
    let input =
        Params::new(0.85).with_ports(32).with_load(0.8).with_mean_burst(8.0).with_threshold(50);
    for arbiter in [Arbiter::Random, Arbiter::RoundRobin, Arbiter::Longest, Arbiter::Oldest] {
        let model = Model::new(&input.clone().with_arbiter(arbiter))?;
        let metrics = simulation::run(&model, &Run::default().with_slots(20_000_000))?;
        let late = metrics.delay_tail.map_or(0.0, |tail| tail.value);
        println!(
            "{arbiter:?}: mean delay {:.2}, P(delay > 50) = {late:.1e}",
            metrics.mean_delay.value
        );
    }
    Ok(())
}
