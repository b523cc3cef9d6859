//! The mean delay of a 16-port switch under each scheduler.

use pim_switch::{Model, Params, Result, Run, Scheduler, simulation};

fn main() -> Result<()> {
    let switch = Params::new(16).with_iterations(3).with_buffer(1000).with_load(0.55);
    for scheduler in [Scheduler::Fifo, Scheduler::Pim, Scheduler::Islip, Scheduler::OutputQueued] {
        let model = Model::new(&switch.clone().with_scheduler(scheduler))?;
        let delay = simulation::run(&model, &Run::default())?.mean_delay;
        println!("{scheduler:?}: {:.2} to {:.2} slots", delay.low, delay.high);
    }
    Ok(())
}
