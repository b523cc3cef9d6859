//! What `refined` says of its own error.

use wdm_photonic::{Arrivals, Model, Params, Routing, exact, refined};

fn codes(params: &Params) -> Vec<&'static str> {
    let metrics = refined::solve(&Model::new(params).unwrap()).unwrap();
    let codes = metrics.warnings.iter().map(|warning| warning.code);
    codes.filter(|&code| code != "too-few-levels").collect()
}

fn on_off(params: Params, load: f64, mean_on: f64, mean_off: f64) -> Params {
    params.with_load(load).with_arrivals(Arrivals::OnOff { mean_on, mean_off })
}

#[test]
fn sparse_bursts_into_a_small_switch_are_solved_exactly() {
    let params = on_off(Params::new(4, 2, 3, 2), 0.045, 50.0, 950.0).with_demands(1);
    let model = Model::new(&params.with_tuning_latency(2)).unwrap();
    let (ours, truth) = (refined::solve(&model).unwrap(), exact::solve(&model).unwrap());
    assert!((ours.output_loss / truth.output_loss - 1.0).abs() < 1e-5, "{ours:?}");
    assert_eq!(ours.warnings, truth.warnings);
    let laws = [refined::distributions, exact::distributions].map(|of| of(&model).unwrap());
    let [ours, truth] = laws.map(|laws| laws.output_length(0).unwrap()[2]);
    assert!((ours / truth - 1.0).abs() < 1e-5);
}

#[test]
fn a_large_switch_states_a_factor_only_where_its_estimate_bears_it_out() {
    let large = |output_buffer| Params::new(8, 2, 10, output_buffer).with_demands(2);
    assert_eq!(codes(&large(12).with_load(0.5)), ["approximation"]);
    // Too few senders at a time, and too short a buffer to tell.
    assert_eq!(codes(&on_off(large(12), 0.018, 50.0, 2450.0)), ["unmeasured-range"]);
    assert_eq!(codes(&on_off(large(3), 0.4, 20.0, 20.0)), ["unmeasured-range"]);
}

/// `splitting` finds twice the loss that 8 levels give.
#[test]
fn too_few_levels_leave_the_region_and_more_return_to_it() {
    let params = on_off(Params::new(4, 2, 50, 27), 0.25, 20.0, 20.0)
        .with_routing(Routing::HotSpot { output: 0, fraction: 0.5 })
        .with_demands(3)
        .with_tuning_latency(2);
    assert_eq!(codes(&params), ["unmeasured-range"]);
    assert_eq!(codes(&params.with_levels(32)), ["approximation"]);
}
