//! How far the paper's heuristic is from the exact loss as the load grows.

use fdl_buffer::{Model, Params, Result, Sizes, exact, published};

fn main() -> Result<()> {
    let buffer = Params::new(Sizes::Geometric { mean: 100.0 }).with_granularity(100).with_lines(20);
    for load in [0.2, 0.4, 0.6, 0.8, 1.0] {
        let model = Model::new(&buffer.clone().with_load(load))?;
        let (truth, heuristic) = (exact::solve(&model)?.loss, published::solve(&model)?.loss);
        println!(
            "load {load:.1}: loss {truth:.2e}, heuristic {:+.0}%",
            100.0 * (heuristic / truth - 1.0)
        );
    }
    Ok(())
}
