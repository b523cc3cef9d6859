//! Rows, questions, default methods, threads and progress, through the library.

use crate::common::{run, scenario};
use switchq::{ErrorKind, Runner, Table, Value};

#[test]
fn a_swept_question_is_answered_from_one_run() {
    for (model, key, metric) in
        [("voq-onoff", "threshold", "queue_tail"), ("wdm-photonic", "delay_bound", "delay_tail")]
    {
        let tails = |values: &str| {
            let (runner, sweep) = (Runner::new(None).unwrap(), format!("sweep.{key}={values}"));
            let table = runner
                .run(&scenario(model, &["methods=simulation", "simulation.slots=5e4", &sweep]))
                .unwrap();
            let tails: Vec<Value> =
                table.rows().map(|row| row.metric(metric).unwrap().clone()).collect();
            (tails, runner.watch().progress())
        };
        let ((all, work), (one, work_for_one)) =
            (tails("{ from = 0, to = 20, step = 1 }"), tails("[7]"));
        assert!(
            all.windows(2).all(|pair| pair[0].number() >= pair[1].number()) && all[0] != all[7]
        );
        assert_eq!((&all[7], work.steps), (&one[0], work_for_one.steps));
        assert_eq!((work.done, work.total), (21, 21));
    }
}

#[test]
fn without_methods_each_point_takes_the_best_that_covers_it() {
    let methods = |table: Table| table.rows().map(|row| row.method()).collect::<Vec<_>>();
    let crossbars = [
        "sweep.ports=[2, 4]",
        "sweep.scheduler=['pim', 'islip']",
        "buffer=3",
        "simulation.slots=1e4",
    ];
    assert_eq!(
        methods(run("pim-switch", &crossbars)),
        ["exact", "simulation", "refined", "simulation"]
    );
    let tails = ["buffer=", "threshold=5", "metrics=voq_tail", "simulation.slots=1e4"];
    let arbiters = [&tails[..], &["sweep.arbiter=['oldest', 'random', 'longest']"]].concat();
    assert_eq!(methods(run("voq-onoff", &arbiters)), ["exact", "refined", "simulation"]);
}

#[test]
fn a_row_keeps_and_warns_of_only_what_is_asked() {
    let table = run(
        "voq-onoff",
        &["methods=simulation", "metrics=mean_delay", "buffer=200", "simulation.slots=1e5"],
    );
    let row = table.rows().next().unwrap();
    assert!(
        row.metric("mean_delay").is_some()
            && row.metric("loss").is_none()
            && row.warnings().is_empty()
    );
}

#[test]
fn a_refusal_has_its_kind_and_key() {
    let table = run("voq-onoff", &["buffer=", "sweep.load=[0.5, 0.86]"]);
    let refusal = table.rows().last().unwrap().refusal().unwrap();
    assert_eq!((refusal.kind(), refusal.key()), (ErrorKind::Unstable, Some("load")));
    let error = Runner::new(None).unwrap().run(&scenario("voq-onoff", &["ports=0"])).unwrap_err();
    assert_eq!((error.kind(), error.key()), (ErrorKind::Invalid, Some("ports")));
}

#[test]
fn a_bound_that_does_not_exist_is_no_number() {
    let unseen_port =
        ["methods=simulation", "ports=2", "destinations=[1, 1e-15]", "simulation.slots=1e4"];
    let table = run("voq-onoff", &unseen_port);
    let rows: serde_json::Value = serde_json::from_str(&table.to_json()).unwrap();
    assert!(
        rows[0]["port_mean_delay_high"][0].is_f64() && rows[0]["port_mean_delay_high"][1].is_null()
    );
    assert!(!table.sheet().to_csv(None).contains("e308"));
}

#[test]
fn one_point_gives_the_same_bytes_on_any_number_of_threads() {
    for settings in
        [["methods=simulation", "simulation.slots=2e7"], ["methods=splitting", "simulation.seed=1"]]
    {
        let json = |jobs| {
            Runner::new(Some(jobs))
                .unwrap()
                .run(&scenario("voq-onoff", &settings))
                .unwrap()
                .to_json()
        };
        assert_eq!(json(1), json(3));
    }
}

#[test]
fn splitting_and_a_search_can_be_cancelled() {
    let endless = scenario(
        "pim-switch",
        &["methods=splitting", "simulation.relative_error=1e-4", "simulation.slots=1e13"],
    );
    let question = switchq::Question::target("buffer", "loss<=1e-9").unwrap();
    for searches in [false, true] {
        let runner = Runner::new(None).unwrap();
        let result = std::thread::scope(|scope| {
            let work = scope.spawn(|| {
                if searches { runner.size(&endless, &question) } else { runner.run(&endless) }
            });
            while runner.watch().progress().steps < 100_000 {
                std::thread::sleep(std::time::Duration::from_millis(5));
            }
            runner.watch().cancel();
            work.join().unwrap()
        });
        assert_eq!(result.unwrap_err().kind(), ErrorKind::Cancelled);
    }
}
