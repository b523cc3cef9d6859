//! Laws, and the tails and quantiles of the delay, as a user of the command gets them.

use crate::common::{run, scenario};
use markov_core::math::mean;
use switchq::describe::Shape;
use switchq::{Model, Plot, Question, Runner, Value};

fn laws(value: &Value) -> Vec<Vec<f64>> {
    let numbers: Option<Vec<f64>> = value.entries().iter().map(Value::number).collect();
    numbers.map_or_else(|| value.entries().iter().flat_map(laws).collect(), |law| vec![law])
}

#[test]
fn every_law_sums_to_one_and_appears_only_if_it_is_named() {
    for model in Model::all() {
        for law in model.about().metrics.iter().filter(|metric| metric.shape == Shape::Law) {
            let givers =
                model.methods().into_iter().filter(|method| method.metrics.contains(&law.name));
            let mut given = 0;
            for method in givers.map(|method| format!("methods={}", method.name)) {
                let runner = Runner::new(None).unwrap();
                let Ok(table) = runner
                    .run(&scenario(model.name(), &[&method, &format!("metrics={}", law.name)]))
                else {
                    continue;
                };
                for masses in table.rows().filter_map(|row| row.metric(law.name)).flat_map(laws) {
                    assert!(
                        masses.iter().all(|&mass| mass >= 0.0)
                            && (masses.iter().sum::<f64>() - 1.0).abs() < 1e-9
                    );
                    given += 1;
                }
                assert!(
                    !run(model.name(), &[&method]).to_json().contains(&format!("\"{}\"", law.name))
                );
            }
            assert!(given > 0, "{model:?} {}", law.name);
        }
    }
}

#[test]
fn in_csv_a_law_runs_down_the_rows() {
    let table = run(
        "voq-onoff",
        &[
            "mean_burst=",
            "service=0.5",
            "load=0.5",
            "sweep.buffer=[1, 2]",
            "metrics=loss,queue_law",
        ],
    );
    let expected = "buffer,k,method,loss,queue_law\n1,0,exact,0.333,0.667\n1,1,exact,0.333,0.333\n\
                    2,0,exact,0.2,0.4\n2,1,exact,0.2,0.4\n2,2,exact,0.2,0.2\n";
    assert_eq!(table.sheet().to_csv(Some(3)), expected);
    let by_port =
        run("wdm-photonic", &["methods=published", "metrics=delay_law.1,input_queue_law.0.1"])
            .sheet();
    assert_eq!(by_port.columns[..3], ["k", "method", "delay_law.1.0"]);
    assert_eq!(by_port.columns[6..], ["input_queue_law.0.1"]);
}

#[test]
fn a_law_is_plotted_with_its_tail_without_a_sweep() {
    let table = run("voq-onoff", &["buffer=", "metrics=queue_law"]);
    let svg = Plot::of(table.scenario()).unwrap().to_svg(&table.sheet()).unwrap();
    assert!(
        ["P(X = k)", "P(X &gt; k)", "k (cells)", "10⁻¹"].iter().all(|text| svg.contains(text)),
        "{svg}"
    );
}

#[test]
fn one_entry_of_a_law_is_plotted_against_the_sweep() {
    let table = run("voq-onoff", &["metrics=queue_law.3", "sweep.load=[0.3, 0.5]"]);
    assert!(
        Plot::of(table.scenario())
            .unwrap()
            .to_svg(&table.sheet())
            .unwrap()
            .contains("Offered load")
    );
}

#[test]
fn the_voq_law_has_the_tails_and_the_mean_of_its_queue() {
    let on_off = "arrivals={ kind = 'on-off', mean_on = 9, mean_off = 3 }";
    for system in [&["buffer=30"][..], &["buffer="], &["buffer=", "mean_burst=", on_off]] {
        let table = run(
            "voq-onoff",
            &[system, &["sweep.threshold=[0, 5, 25]", "metrics=queue_law,queue_tail,mean_queue"]]
                .concat(),
        );
        for row in table.rows() {
            let (law, number) = (laws(row.metric("queue_law").unwrap()).remove(0), |name| {
                row.metric(name).unwrap().number().unwrap()
            });
            let tail: f64 = law[row.swept("threshold").unwrap() as usize + 1..].iter().sum();
            assert!(
                (tail - number("queue_tail")).abs() < 1e-10 * tail + 1e-18
                    && (mean(&law) / number("mean_queue") - 1.0).abs() < 1e-10
            );
        }
    }
}

/// With a buffer of 2, the empty share, the loss and the mean each test the law.
#[test]
fn the_pim_law_is_that_of_the_simulated_queue() {
    let table = run(
        "pim-switch",
        &[
            "ports=2",
            "iterations=1",
            "buffer=2",
            "methods=exact,simulation",
            "metrics=queue_law,empty_probability,loss,mean_queue",
        ],
    );
    let law = laws(table.rows().next().unwrap().metric("queue_law").unwrap()).remove(0);
    for (name, value) in
        [("empty_probability", law[0]), ("loss", law[2]), ("mean_queue", mean(&law))]
    {
        let simulated = table.rows().last().unwrap().metric(name).unwrap().estimate().unwrap();
        assert!((value - simulated.value).abs() < simulated.high - simulated.low, "{name}");
    }
}

#[test]
fn simulated_delays_have_the_tail_and_quantile_of_the_analysis() {
    let modulated = "arrivals={ kind = 'on-off', mean_on = 300, mean_off = 100 }";
    let star =
        ["methods=refined,simulation", "ports=16", "wavelengths=4", "load=0.2", "delay_bound=8"];
    for (model, settings, slack) in [
        ("fdl-buffer", &["methods=exact,simulation", "delay_bound=420"][..], 0.0),
        (
            "fdl-buffer",
            &["methods=exact,simulation", "delay_bound=420", "lines=20", modulated],
            0.0,
        ),
        // The analysis takes the delays at input and output as independent.
        ("wdm-photonic", &star, 0.1),
    ] {
        let table = run(model, &[settings, &["tail_probability=0.05"]].concat());
        for name in ["delay_tail", "delay_quantile"] {
            let [analysis, simulated] = [0, 1]
                .map(|n| table.rows().nth(n).unwrap().metric(name).unwrap().estimate().unwrap());
            let allowed = simulated.high - simulated.low + slack * simulated.value;
            assert!(
                simulated.value > 0.0 && (analysis.value - simulated.value).abs() <= allowed,
                "{model} {name}: {analysis:?} {simulated:?}"
            );
        }
    }
}

/// The mean delay comes from Little's law, and shares no count with the tails.
#[test]
fn the_crossbars_delay_tails_sum_to_its_mean_delay() {
    for scheduler in ["pim", "islip", "fifo", "output-queued"] {
        let settings = [
            "methods=simulation",
            "ports=4",
            "load=0.6",
            "simulation.slots=1e5",
            "sweep.delay_bound={ from = 0, to = 300, step = 1 }",
        ];
        let table =
            run("pim-switch", &[&settings[..], &[&format!("scheduler={scheduler}")]].concat());
        let number = |row: switchq::Row, name| row.metric(name).unwrap().number().unwrap();
        let sum: f64 = table.rows().map(|row| number(row, "delay_tail")).sum();
        assert!(
            (sum / number(table.rows().next().unwrap(), "mean_delay") - 1.0).abs() < 1e-3,
            "{scheduler}"
        );
    }
}

#[test]
fn a_design_can_aim_at_a_delay_quantile() {
    let found = |method: &str| {
        let buffer = scenario("fdl-buffer", &["tail_probability=0.01", method]);
        let table = Runner::new(None)
            .unwrap()
            .size(&buffer, &Question::target("load", "delay_quantile<=1000").unwrap())
            .unwrap();
        table.rows().next().unwrap().found().unwrap().number().unwrap()
    };
    let (exact, simulated) = (found("methods=exact"), found("methods=simulation"));
    assert!(simulated <= exact && simulated > 0.9 * exact, "{simulated} for {exact}");
}
