//! Histograms and cumulative distributions, whose means are worked out here.

use super::common::{codes, plain, read, refusal};
use switchq_trace::{Cumulative, ErrorKind, Link, Options, Trace};

fn histogram() -> Options {
    plain().with_histogram(true)
}

#[track_caller]
fn assert_mean(trace: &Trace, expected: f64) {
    let mean = trace.sizes(&Link::new(64)).unwrap().unwrap().mean_bytes;
    assert!((mean / expected - 1.0).abs() < 1e-12, "{mean} from {:?}", trace.reading());
}

#[test]
fn counts_and_shares_give_one_law() {
    for file in [
        "100 5\n600 3\n1500 2\n",
        "5,100\n3,600\n2,1500\n",
        "      2 1500\n      3 600\n      5 100\n",
        "     20 1500\n     30 600\n     50 100\n",
        "count,size\n5,100\n3,600\n2,1500\n",
        "0,100,5\n1,600,3\n2,1500,2\n",
        "100,50%\n600,30%\n1500,0.2\n",
        "size;share\n100;50,0 %\n600;30,0 %\n1500;20,0 %\n",
        "Frame\tPackets\tBytes\n100\t5\t500\n600\t3\t1800\n1500\t2\t3000\n",
        "0 0\n100 5\n600 3\n1500 2\n",
    ] {
        let trace = read(file, &histogram());
        assert_mean(&trace, 530.0);
        assert_eq!(trace.warnings(), []);
    }
    assert_mean(&read("size\n100\n100\n1390\n", &plain()), 530.0);
    assert_mean(&Trace::from_sizes([(100, 2.0), (1390, 1.0)]).unwrap(), 530.0);
}

#[test]
fn cumulative_laws_are_read_as_they_are_published() {
    for file in [
        "0 0\n100 0.5\n600 0.8\n1.5e3 1\n",
        "0 0\n100 50\n600 80\n1500 100\n",
        "530.0\n0 0\n100 0.5\n600 0.8\n1500 1.0\n",
        "0,0\n0.5,100\n0.8,600\n1,1500\n",
        "size,cdf\n1500,100%\n600,80%\n100,50%\n0,0%\n",
    ] {
        let steps = read(file, &plain());
        assert_mean(&steps, 530.0);
        assert_eq!(codes(steps.warnings()), ["cumulative-steps"]);
        let linear = read(file, &plain().with_cumulative(Cumulative::Linear));
        assert_mean(&linear, 0.5 * 50.0 + 0.3 * 350.0 + 0.2 * 1050.0);
        assert_eq!(linear.warnings(), []);
    }
}

#[test]
fn a_law_is_judged_on_all_its_rows() {
    let file: String =
        (1..=2000).map(|size| format!("{size} {}\n", f64::from(size) / 2000.0)).collect();
    assert_mean(&read(&file, &plain()), 1000.5);
    refusal(&file[..file.find("1801 ").unwrap()], &histogram(), "not steadily to 1 or 100");
}

#[test]
fn a_table_of_ns2_may_count_packets() {
    let file = "6 1 0\n6 1 0.5\n10 1 0.75\n30 1 1\n";
    assert!(codes(read(file, &plain()).warnings()).contains(&"unit-assumed"));
    assert_mean(&read(file, &plain().with_size_unit(1460)), 13.0 * 1460.0);
}

#[test]
fn a_doubtful_law_names_its_flag() {
    for (file, as_shares) in [
        ("100 50\n600 80\n1500 100\n", 203_000.0 / 230.0),
        ("100 0.5\n600 0.8\n1500 0.9\n", 1880.0 / 2.2),
        ("100 1\n200 0.5\n300 0.25\n400 0.125\n", 325.0 / 1.875),
    ] {
        assert_eq!(refusal(file, &histogram(), "--cumulative").kind(), ErrorKind::Ambiguous);
        assert_mean(&read(file, &plain().with_cumulative(Cumulative::No)), as_shares);
    }
    refusal("410 60\n300 1514\n120 590\n", &histogram(), "--size-column");
    assert_eq!(
        codes(read("25 60\n70 590\n120 1514\n", &histogram()).warnings()),
        ["guessed-columns"]
    );
    refusal("100 0.5\n600 0.4\n1500 1\n", &plain().with_cumulative(Cumulative::Steps), "line 2");
    refusal("5 100\n3 600\n", &plain().with_size_column("1").with_count_column("1"), "both");
    refusal("size,count\n0,5\n64,2\n", &plain(), "line 2: the size is 0");
    refusal("size,count\n,5\n64,2\n100,3\n", &plain(), "line 2");
}
