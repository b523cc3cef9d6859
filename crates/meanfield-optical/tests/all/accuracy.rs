//! What `refined` says of its own error.

use meanfield_optical::{Arrivals, Model, Params, Port, Sizes, exact, refined};

const UNIFORM: Sizes = Sizes::Uniform { min: 5, max: 15 };

fn model(port: Port, wavelengths: usize, ratio: f64) -> Model {
    let params = Params::new(vec![port]).with_wavelengths(wavelengths);
    Model::new(&params.with_conversion_ratio(ratio)).unwrap()
}

fn last_warning(model: &Model) -> (&'static str, String) {
    let warning = refined::solve(model).unwrap().warnings.pop().unwrap();
    (warning.code, warning.message)
}

#[test]
fn few_wavelengths_of_memoryless_traffic_are_solved_exactly() {
    for ratio in [0.5, 1.0] {
        let model = model(Port::new(Sizes::Geometric { mean: 3.0 }).with_load(0.02), 6, ratio);
        let ours = refined::solve(&model).unwrap();
        assert_eq!(ours.loss, exact::solve(&model).unwrap().loss);
        assert_eq!(ours.warnings, []);
    }
}

#[test]
fn a_factor_is_stated_only_inside_the_region() {
    let usual = Port::new(UNIFORM).with_load(0.6).with_count(4);
    assert_eq!(last_warning(&model(usual, 200, 0.45)).0, "approximation");
    let sparse = Arrivals::OnOff { mean_on: 5.0, mean_off: 200.0 };
    let one_huge = Sizes::Table { sizes: vec![5, 100], weights: vec![99.0, 1.0] };
    for (port, wavelengths, why) in [
        (Port::new(UNIFORM).with_load(0.02), 6, "steeply"),
        (Port::new(Sizes::Fixed { size: 2 }).with_load(0.8), 50, "short"),
        (Port::new(UNIFORM).with_load(0.2).with_arrivals(sparse), 10, "sparse"),
        (Port::new(one_huge).with_load(0.8), 50, "above their mean"),
        (Port::new(Sizes::Fixed { size: 400 }).with_load(0.6), 400, "small"),
    ] {
        let (code, message) = last_warning(&model(port, wavelengths, 1.0));
        assert_eq!(code, "unmeasured-range");
        assert!(message.contains(why) && !message.contains("factor"), "{message}");
    }
}

/// `splitting` finds over 3 times the loss that `refined` gives.
#[test]
fn a_small_loss_of_a_pool_under_bursts_is_outside_the_region() {
    let bursts = Arrivals::OnOff { mean_on: 35.6, mean_off: 102.0 };
    let port = Port::new(Sizes::Fixed { size: 27 }).with_load(0.375).with_arrivals(bursts);
    let (code, message) = last_warning(&model(port, 92, 0.698));
    assert_eq!(code, "unmeasured-range");
    assert!(message.contains("`loss`") && message.contains("under bursts"), "{message}");
}
