//! What the public trait costs: iSLIP written against it, timed beside the built-in one.

#[path = "own/islip.rs"]
mod islip;

use std::time::Instant;

use pim_switch::{Model, Params, Result, Run, Scheduler, simulation, splitting};

const ITERATIONS: usize = 4;

fn seconds<T>(work: impl Fn() -> Result<T>) -> Result<f64> {
    let start = Instant::now();
    work().map(|_| start.elapsed().as_secs_f64())
}

fn main() -> Result<()> {
    let params = Params::new(16).with_scheduler(Scheduler::Islip).with_iterations(ITERATIONS);
    let model = Model::new(&params.with_load(0.8).with_buffer(14))?;
    let (run, own) = (Run::default(), || islip::Islip::new(ITERATIONS));
    let built_in = seconds(|| simulation::run(&model, &run))?;
    let public = seconds(|| simulation::run_with(&model, &run, own()))?;
    println!("simulation: built in {built_in:.2} s, public {public:.2} s");
    let built_in = seconds(|| splitting::run(&model, &run))?;
    let public = seconds(|| splitting::run_with(&model, &run, own()))?;
    println!("splitting:  built in {built_in:.2} s, public {public:.2} s");
    Ok(())
}
