//! The paper's formulas as it prints them, against our rearranged ones.

use approx::assert_relative_eq;
use markov_core::math::mean;
use voq_onoff::{Arrivals, Model, Params, exact, published};

const SERVICE: f64 = 0.85;

fn model(ports: usize, load: f64, burst: f64) -> Model {
    Model::new(&Params::new(SERVICE).with_ports(ports).with_load(load).with_mean_burst(burst))
        .unwrap()
}

/// The paper's p and q: the probabilities that a burst, and a silence, go on.
fn persistence(load: f64, burst: f64) -> (f64, f64) {
    (1.0 - 1.0 / burst, 1.0 - load / (burst * (1.0 - load)))
}

#[test]
fn one_port_has_the_inter_arrival_times_of_equation_7() {
    let (distribution, (p, q)) =
        (exact::interarrival_law(&model(1, 0.6, 8.0)).unwrap(), persistence(0.6, 8.0));
    assert_eq!(distribution[..2], [0.0, p]);
    for (n, &probability) in distribution.iter().enumerate().skip(2) {
        assert_relative_eq!(
            probability,
            (1.0 - p) * q.powi(n as i32 - 2) * (1.0 - q),
            max_relative = 1e-12
        );
    }
}

#[test]
fn many_ports_have_the_generating_function_of_equation_22() {
    for (ports, load, burst) in [(2, 0.3, 2.0), (32, 0.6, 8.0), (5, 0.8, 40.0)] {
        let distribution = exact::interarrival_law(&model(ports, load, burst)).unwrap();
        let (n, (p, q)) = (ports as f64, persistence(load, burst));
        let cycle = (1.0 - p) * (1.0 - q);
        for z in [0.1f64, 0.5, 0.99] {
            let above =
                (p * p * q - p * cycle) * z.powi(3) + (cycle / n - p * q - p * p) * z * z + p * z;
            let below = (p * q - (n - 1.0) * cycle / n) * z * z - (p + q) * z + 1.0;
            let ours = distribution.iter().rfold(0.0, |sum, probability| sum * z + probability);
            assert_relative_eq!(ours, above / below, max_relative = 1e-10);
        }
        assert_relative_eq!(mean(&distribution), n / load, max_relative = 1e-10);
    }
}

#[test]
fn cells_that_each_draw_a_port_come_at_that_ports_rate() {
    let arrivals = Arrivals::OnOff { mean_on: 20.0, mean_off: 10.0 };
    let params = Params::new(SERVICE).with_ports(2).with_destinations(vec![1.0, 3.0]);
    let model = Model::new(&params.with_load(0.4).with_arrivals(arrivals)).unwrap();
    assert_relative_eq!(
        mean(&exact::interarrival_law(&model).unwrap()),
        10.0,
        max_relative = 1e-10
    );
}

#[test]
fn the_published_wait_is_that_of_equation_12_at_the_root_of_23() {
    for (load, burst, is_capped) in [(0.6, 2.0, true), (0.77, 8.0, true), (0.8, 8.0, false)] {
        let (n, (p, q)) = (32.0, persistence(load, burst));
        let empty = ((SERVICE - load) / (SERVICE * (1.0 - load))).powf(1.0 / n);
        let service = (SERVICE / (n * (1.0 - empty))).min(SERVICE);
        let a = service * p * (p + q - 1.0) - p * q + (n - 1.0) / n * (1.0 - p) * (1.0 - q);
        let (b, c) = (service * (1.0 - 2.0 * p - q) + p + q, service - 1.0);
        let root = (-b + (b * b - 4.0 * a * c).sqrt()) / (2.0 * a);
        let decay = (root - 1.0 + service) / service;

        let ours = published::solve(&model(32, load, burst)).unwrap();
        assert_relative_eq!(
            ours.mean_sojourn,
            1.0 / (service * (1.0 - decay)),
            max_relative = 1e-10
        );
        assert_eq!(ours.warnings[0].code == "service-capped", is_capped);
    }
}
