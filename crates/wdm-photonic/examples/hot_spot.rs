//! The loss at a hot output as its buffer grows, by the paper's analysis and by ours.

use wdm_photonic::{Arrivals, Model, Params, Result, Routing, published, refined};

fn main() -> Result<()> {
    for buffer in [8, 16, 32] {
        let params = Params::new(16, 4, 20, buffer)
            .with_load(0.4)
            .with_arrivals(Arrivals::OnOff { mean_on: 40.0, mean_off: 60.0 })
            .with_routing(Routing::HotSpot { output: 0, fraction: 0.1 })
            .with_demands(2)
            .with_tuning_latency(2);
        let model = Model::new(&params)?;
        let [paper, ours] = [published::solve(&model)?, refined::solve(&model)?]
            .map(|metrics| metrics.port_output_loss[0]);
        println!("{buffer} cells: published {paper:.1e}, refined {ours:.1e}");
    }
    Ok(())
}
