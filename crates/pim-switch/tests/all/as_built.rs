//! Shared buffers, speedup and packets, against the identities that they must satisfy.

use approx::assert_relative_eq;
use pim_switch::Scheduler::{Fifo, Ilqf, Islip, MaxWeight, OutputQueued, Pim, PimMirrored, Qps};
use pim_switch::{
    ErrorKind, Model, Params, Routing, Run, Sizes, exact, published, refined, simulation, splitting,
};

/// One seed offers every switch the same cells, so equal systems give equal numbers.
fn simulate(params: &Params) -> simulation::Metrics {
    simulation::run(&Model::new(params).unwrap(), &Run::default().with_slots(20_000)).unwrap()
}

fn loss_and_delay(params: &Params) -> (f64, f64) {
    let metrics = simulate(params);
    (metrics.loss.value, metrics.mean_delay.value)
}

fn crossbar() -> Params {
    Params::new(4).with_iterations(2).with_load(0.9)
}

#[test]
fn a_threshold_or_a_pool_that_never_binds_changes_nothing() {
    let pool = crossbar().with_shared_buffer(6);
    assert!(loss_and_delay(&pool).0 > 0.01);
    assert_eq!(loss_and_delay(&pool.clone().with_alpha(6.0)), loss_and_delay(&pool));
    assert_ne!(loss_and_delay(&pool.clone().with_alpha(1.0)), loss_and_delay(&pool));
    let dedicated = crossbar().with_buffer(3);
    assert_eq!(
        loss_and_delay(&dedicated.clone().with_shared_buffer(12)),
        loss_and_delay(&dedicated)
    );
}

#[test]
fn a_pool_of_one_queue_is_a_shorter_buffer() {
    for (cells, alpha) in [(10, 1.0), (11, 1.0), (9, 2.0), (20, 0.3)] {
        let fifo = crossbar().with_scheduler(Fifo);
        let buffer = (alpha * cells as f64 / (1.0 + alpha)).ceil() as usize;
        let pool = fifo.clone().with_shared_buffer(cells).with_alpha(alpha);
        assert_eq!(loss_and_delay(&pool), loss_and_delay(&fifo.with_buffer(buffer)));
    }
}

#[test]
fn speedup_runs_from_the_plain_crossbar_to_output_queueing() {
    let ideal = simulate(&crossbar().with_scheduler(OutputQueued)).mean_delay.value;
    for scheduler in [Pim, PimMirrored, Islip, Ilqf, Qps, MaxWeight, Fifo] {
        let switch = crossbar().with_scheduler(scheduler);
        let plain = switch.clone().with_buffer(3);
        let same = plain.clone().with_speedup(1.0).with_output_buffer(1);
        assert_eq!(loss_and_delay(&same), loss_and_delay(&plain), "{scheduler:?}");
        let fast = simulate(&switch.with_speedup(4.0));
        assert_relative_eq!(fast.mean_delay.value, ideal, max_relative = 0.01);
        let parts = fast.mean_input_delay.unwrap().value + fast.mean_output_delay.unwrap().value;
        assert_relative_eq!(parts, fast.mean_delay.value, max_relative = 1e-9);
    }
}

#[test]
fn packets_of_one_cell_are_cells() {
    let cells = crossbar().with_scheduler(OutputQueued).with_buffer(3);
    let packets = simulate(&cells.clone().with_sizes(Sizes::Fixed { size: 1 }));
    assert_eq!(packets.packet_loss.unwrap().value, packets.loss.value);
    let loss = exact::solve(&Model::new(&cells).unwrap()).unwrap().loss;
    assert_relative_eq!(packets.loss.value, loss, max_relative = 0.05);
}

/// After Choudhury and Hahne, each of S overloaded queues holds αM/(1 + αS) cells.
#[test]
fn overloaded_queues_share_a_pool_as_the_thresholds_say() {
    for overloaded in 1..=3 {
        let row: Vec<f64> =
            (0..6).map(|to| f64::from(to < overloaded) / f64::from(overloaded)).collect();
        let params = Params::new(6)
            .with_scheduler(OutputQueued)
            .with_load(1.0)
            .with_shared_buffer(600)
            .with_alpha(2.0);
        let metrics = simulate(&params.with_routing(Routing::Matrix { rows: vec![row; 6] }));
        let length = 2.0 * 600.0 / (1.0 + 2.0 * f64::from(overloaded));
        assert_relative_eq!(metrics.mean_delay.value, length, max_relative = 0.01);
    }
}

/// The values come from a separate implementation of the chain.
#[test]
fn an_output_queue_under_bursts_has_its_known_loss() {
    for (ports, buffer, load, burst, loss) in [
        (4, 100, 0.6, 4.0, 8.262821e-9),
        (8, 200, 0.7, 4.0, 2.327036e-10),
        (16, 200, 0.5, 8.0, 6.149344e-8),
        (8, 200, 0.05, 10.0, 1.857677e-14),
    ] {
        let params = Params::new(ports).with_scheduler(OutputQueued).with_buffer(buffer);
        let model = Model::new(&params.with_load(load).with_mean_burst(burst)).unwrap();
        assert_relative_eq!(
            exact::solve(&model).unwrap().loss,
            loss,
            epsilon = 0.0,
            max_relative = 1e-6
        );
    }
}

#[test]
fn splitting_finds_the_tail_of_the_delay_of_output_queues() {
    let params = Params::new(4).with_scheduler(OutputQueued).with_load(0.6).with_delay_bound(15);
    let model = Model::new(&params).unwrap();
    let tail = exact::solve(&model).unwrap().delay_tail.unwrap();
    let run = Run::default().with_metrics(["delay_tail"]);
    assert!(tail < 1e-8, "{tail}");
    let found = splitting::run(&model, &run).unwrap().delay_tail.unwrap();
    assert_relative_eq!(found.value, tail, epsilon = 0.0, max_relative = 0.2);
}

#[test]
fn what_an_analysis_does_not_cover_and_what_cannot_be_is_refused_by_name() {
    let plain = || crossbar().with_buffer(3);
    for (key, params) in [
        ("shared_buffer", plain().with_shared_buffer(5)),
        ("speedup", plain().with_speedup(2.0)),
        ("sizes", plain().with_sizes(Sizes::Fixed { size: 2 })),
    ] {
        let model = Model::new(&params).unwrap();
        let errors = [
            published::solve(&model).err(),
            refined::solve(&model).err(),
            exact::solve(&model).err(),
        ];
        for error in errors.map(Option::unwrap) {
            assert_eq!(
                (error.kind(), error.key()),
                (ErrorKind::NotApplicable, Some(key)),
                "{error}"
            );
        }
    }
    let rates = |rows: &[&[f64]]| {
        Params::new(2)
            .with_iterations(1)
            .with_rates(rows.iter().map(|row| row.to_vec()).collect::<Vec<_>>())
    };
    for (key, params) in [
        ("alpha", plain().with_alpha(1.0)),
        ("output_buffer", plain().with_output_buffer(2)),
        ("speedup", plain().with_scheduler(OutputQueued).with_speedup(2.0)),
        ("sizes", plain().with_load(0.5).with_mean_burst(4.0).with_sizes(Sizes::Fixed { size: 2 })),
        ("rates", rates(&[&[0.6, 0.6], &[0.1, 0.1]])),
        ("rates", rates(&[&[0.1, 0.1]])),
        ("rates", rates(&[&[0.1, 0.1], &[0.1, 0.1]]).with_load(0.5)),
    ] {
        let error = Model::new(&params).unwrap_err();
        assert!(error.kind() == ErrorKind::Invalid && error.to_string().contains(key), "{error}");
    }
}
