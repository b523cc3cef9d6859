//! The distributions of the fixed point, and pools of different sizes.

use meanfield_optical::{
    Arrivals, Model, Params, Pool, Port, Run, Sizes, exact, published, refined, simulation,
    splitting, trajectory,
};

#[test]
fn the_laws_are_those_of_the_trajectory() {
    let port = Port::new(Sizes::Uniform { min: 5, max: 15 }).with_load(0.6);
    // Converters are idle by 1 − 0.324·0.9/σ while they suffice, and otherwise for one slot in ten.
    for (ratio, idle) in [(0.4, 0.271), (0.2, 0.1)] {
        let model =
            Model::new(&Params::new(vec![port.clone()]).with_conversion_ratio(ratio)).unwrap();
        let (laws, cycle) = (published::laws(&model).unwrap(), trajectory::solve(&model).unwrap());
        assert!((laws.converter_horizon_law.unwrap()[0] - idle).abs() < 1e-12);
        assert!(
            (published::solve(&model).unwrap().converter_occupancy.unwrap() + idle - 1.0).abs()
                < 1e-12
        );
        assert_eq!(laws.wavelength_horizon_law.len(), cycle.horizon_mass.len());
        for (mass, without_arrival) in laws.wavelength_horizon_law.iter().zip(cycle.horizon_mass) {
            assert!((mass * (1.0 - 0.06) / without_arrival - 1.0).abs() < 1e-8);
        }
    }
}

#[test]
fn the_shared_pool_needs_the_mean_of_what_each_port_needs() {
    let bursty = Port::new(Sizes::Uniform { min: 5, max: 15 })
        .with_arrivals(Arrivals::OnOff { mean_on: 5.0, mean_off: 25.0 });
    let solve = |loads: &[f64]| {
        let ports = loads.iter().map(|&load| bursty.clone().with_load(load)).collect();
        published::solve(&Model::new(&Params::new(ports).with_conversion_ratio(0.5)).unwrap())
            .unwrap()
    };
    let (both, alone) =
        (solve(&[0.9, 0.3]), [0.9, 0.3].map(|load| solve(&[load]).min_conversion_ratio));
    assert!(
        both.port_min_conversion_ratio == alone
            && (alone[0] - 0.77046).abs() < 1e-5
            && (alone[1] - 0.14223).abs() < 1e-5
    );
    assert!((both.min_conversion_ratio - 0.5 * (alone[0] + alone[1])).abs() < 1e-15);
}

#[test]
fn every_method_gives_each_port_its_own_pool() {
    let port = |load| Port::new(Sizes::Geometric { mean: 5.0 }).with_load(load);
    let switch = |ports| Params::new(ports).with_pool(Pool::PerPort).with_wavelengths(10);
    let heterogeneous = switch(vec![port(0.6).with_conversion_ratio(0.6), port(0.3).with_count(2)])
        .with_conversion_ratio(0.1);
    let model = Model::new(&heterogeneous).unwrap();
    let alone = [(0.6, 0.6), (0.3, 0.1)].map(|(load, ratio)| {
        Model::new(&switch(vec![port(load)]).with_conversion_ratio(ratio)).unwrap()
    });
    let is_near = |a: &[f64], b: [f64; 2], error: f64| {
        a.iter().zip(b).all(|(a, b)| (a - b).abs() <= error * b + 1e-12)
    };
    let truth = alone.each_ref().map(|model| exact::solve(model).unwrap().loss);
    let fluid = alone.each_ref().map(|model| published::solve(model).unwrap().loss);
    assert!(
        is_near(&exact::solve(&model).unwrap().port_loss, truth, 1e-12)
            && is_near(&refined::solve(&model).unwrap().port_loss, truth, 1e-9)
    );
    assert!(
        is_near(&published::solve(&model).unwrap().port_loss, fluid, 1e-12)
            && is_near(&trajectory::solve(&model).unwrap().port_loss, fluid, 1e-8)
    );
    let simulated = simulation::run(&model, &Run::default()).unwrap().port_loss;
    assert!(is_near(&[simulated[0].value, simulated[1].value], truth, 0.02));
    let split = splitting::run(&model, &Run::default()).unwrap().loss;
    assert!((split.value - 0.5 * (truth[0] + truth[1])).abs() < split.high - split.low);
    assert_eq!(
        Model::new(&heterogeneous.with_pool(Pool::Shared)).unwrap_err().key(),
        Some("ports.0.conversion_ratio")
    );
}

#[test]
fn with_enough_converters_every_initial_state_reaches_the_fixed_point() {
    let port = Port::new(Sizes::Uniform { min: 5, max: 15 }).with_load(0.6);
    let params = Params::new(vec![port]).with_conversion_ratio(0.35);
    let fixed_point =
        published::laws(&Model::new(&params).unwrap()).unwrap().wavelength_horizon_law;
    let stream = &mut markov_core::simulation::Stream::new(1);
    for _ in 0..20 {
        let mut weights = || (0..15).map(|_| stream.uniform().powi(8)).collect::<Vec<_>>();
        let start = params.clone().with_initial_horizons(weights());
        let start = start.with_initial_converter_horizons(weights());
        let first = trajectory::solve(&Model::new(&start.clone().with_slot(0)).unwrap()).unwrap();
        assert!(first.horizon_mass[1..].iter().sum::<f64>() > 0.0);
        let last = trajectory::solve(&Model::new(&start).unwrap()).unwrap();
        assert!(last.period == Some(1) && last.loss < 1e-12);
        for (without_arrival, mass) in last.horizon_mass.iter().zip(&fixed_point) {
            assert!((mass * (1.0 - 0.06) - without_arrival).abs() < 1e-10);
        }
    }
    let too_long = Model::new(&params.with_initial_horizons(vec![1.0; 16])).unwrap_err();
    assert_eq!(too_long.key(), Some("initial_horizons"));
}
