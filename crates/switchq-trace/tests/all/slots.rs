//! From times and bytes to slots.

use super::common::{codes, gigabit, packets, plain, read, seconds, text};
use markov_core::simulation::Stream;
use switchq_trace::{ErrorKind, Link, TimeUnit, Trace, Watch};

#[test]
fn the_load_is_held_against_the_line() {
    let file = text("", &packets(100, 1000), |_, time, size| format!("{} {size}", seconds(time)));
    let warnings = |options, link| codes(&read(&file, &options).into_gaps(&link).unwrap().warnings);
    let (slow, fast) =
        (Link::new(1).with_line_rate(5_000_000), Link::new(64).with_line_rate(100_000_000_000));
    assert!(warnings(plain(), gigabit()).is_empty());
    assert_eq!(warnings(plain(), slow), ["overload"]);
    assert_eq!(warnings(plain(), fast), ["unit-assumed"]);
    assert!(warnings(plain().with_time_unit(TimeUnit::Seconds), fast).is_empty());
}

#[test]
fn packets_that_share_a_slot_move_on() {
    let trace =
        Trace::from_packets(&[0.0, 0.1e-6, 0.2e-6, 5.2e-6], Some(&[1, 64, 65, 40])).unwrap();
    let bursts = trace.into_bursts(&gigabit().with_overhead(24)).unwrap();
    assert_eq!(bursts.iter().collect::<Vec<_>>(), [(1, 1), (1, 2), (1, 2), (8, 1)]);
    assert_eq!(codes(&bursts.warnings), ["shared-slots"]);
}

#[test]
fn a_coarse_clock_gives_the_gaps_of_a_fine_one() {
    // Poisson arrivals, two to a microsecond, in slots of 12.8 ns.
    let (mut stream, mut time) = (Stream::new(9), 0.0);
    let mut next = || {
        time -= 0.5e-6 * (1.0 - stream.uniform()).ln();
        time
    };
    let times: Vec<f64> = (0..20_000).map(|_| next()).collect();
    let short_share = |digits: usize| {
        let file: String = times.iter().map(|time| format!("{time:.digits$} 64\n")).collect();
        let gaps =
            read(file, &plain()).into_gaps(&Link::new(16).with_line_rate(10_000_000_000)).unwrap();
        let short = gaps.slots.iter().filter(|&&gap| gap <= 8).count();
        (short as f64 / times.len() as f64, codes(&gaps.warnings).contains(&"coarse-clock"))
    };
    let (fine, coarse) = (short_share(9), short_share(6));
    assert!((coarse.0 / fine.0 - 1.0).abs() < 0.05 && coarse.1 && !fine.1, "{fine:?} {coarse:?}");
}

#[test]
fn regular_traffic_is_no_coarse_clock() {
    let times: Vec<f64> = (0..50).map(|n| f64::from(n) * 512e-6).collect();
    let gaps = Trace::from_packets(&times, None).unwrap().into_gaps(&gigabit()).unwrap();
    assert_eq!((gaps.slots, gaps.warnings), (vec![1000; 49], vec![]));
}

#[test]
fn errors_have_their_kind() {
    let trace = |times: &[f64]| Trace::from_packets(times, None);
    let gaps = |times: &[f64], link| trace(times).unwrap().into_gaps(&link).unwrap_err().kind();
    assert_eq!(trace(&[0.0, f64::NAN]).unwrap_err().kind(), ErrorKind::Data);
    assert_eq!(trace(&[1.0, 0.0]).unwrap_err().kind(), ErrorKind::Data);
    assert_eq!(Trace::from_packets(&[0.0], Some(&[])).unwrap_err().kind(), ErrorKind::Invalid);
    assert_eq!(gaps(&[1.0, 1.0], gigabit()), ErrorKind::Data);
    assert_eq!(gaps(&[0.0, 1e6], gigabit()), ErrorKind::TooLarge);
    assert_eq!(gaps(&[0.0, 1.0], Link::new(64)), ErrorKind::Invalid);
    assert_eq!(gaps(&[0.0, 1.0], Link::new(0).with_line_rate(1)), ErrorKind::Invalid);
    assert_eq!(Trace::open("no such file", &plain()).unwrap_err().kind(), ErrorKind::Io);
    let watch = Watch::default();
    watch.cancel();
    let cancelled = Trace::read("0.1 64\n".as_bytes(), &plain().with_watch(watch));
    assert_eq!(cancelled.unwrap_err().kind(), ErrorKind::Cancelled);
}

#[test]
fn sizes_that_follow_their_gaps_are_warned_of_and_independent_ones_are_not() {
    let mut stream = markov_core::simulation::Stream::new(3);
    let mut draw = || -> Vec<u32> {
        (0..5000).map(|_| if stream.uniform() < 0.5 { 100 } else { 1500 }).collect()
    };
    let (sent, others) = (draw(), draw());
    // Back to back on a line of a byte per second.
    let times: Vec<f64> = sent
        .iter()
        .scan(0.0, |end, &size| Some(std::mem::replace(end, *end + f64::from(size))))
        .collect();
    let doubt = |sizes: &[u32]| {
        let gaps = Trace::from_packets(&times, Some(sizes))
            .unwrap()
            .into_gaps(&Link::new(100).with_line_rate(8));
        gaps.unwrap().warnings.into_iter().find(|warning| warning.code == "sizes-follow-gaps")
    };
    assert!(doubt(&sent).unwrap().message.starts_with("0% of the packets"));
    assert!(doubt(&sent).unwrap().message.contains("too high"));
    assert!(
        doubt(&sent.iter().map(|size| 1600 - size).collect::<Vec<_>>())
            .unwrap()
            .message
            .contains("too low")
    );
    assert_eq!(doubt(&others), None);
}

#[test]
fn floating_point_seconds_since_1970_do_not_hide_a_coarse_clock() {
    // Poisson arrivals, two to a microsecond.
    let (mut stream, mut time) = (Stream::new(9), 0.0);
    let mut next = || {
        time -= 0.5 * (1.0 - stream.uniform()).ln();
        time
    };
    let micros: Vec<f64> = (0..2000).map(|_| next()).collect();
    let gaps =
        |trace: Trace| trace.into_gaps(&Link::new(16).with_line_rate(10_000_000_000)).unwrap();
    let printed = |times: &[f64], print: fn(&f64) -> String| {
        gaps(read(times.iter().map(|time| print(time) + "\n").collect::<String>(), &plain()))
    };
    let since_1970 = |micros: f64| 1_700_000_000.123_456 + 1e-6 * micros;
    let ticks: Vec<f64> = micros.iter().map(|micros| since_1970(micros.floor())).collect();
    let since_start: Vec<f64> = ticks.iter().map(|time| time - ticks[0]).collect();
    let exact = printed(&micros, |micros| seconds(*micros as u64));
    for found in [
        gaps(Trace::from_packets(&ticks, None).unwrap()),
        printed(&ticks, |time| format!("{time:.9}")),
        printed(&since_start, |time| format!("{time:.18e}")),
    ] {
        assert_eq!(found, exact);
    }
    // A finer clock is only as fine as the float.
    let fine: Vec<f64> = micros.iter().map(|&micros| since_1970(micros)).collect();
    for found in [
        gaps(Trace::from_packets(&fine, None).unwrap()),
        printed(&fine, |time| format!("{time:.9}")),
        printed(&fine, |time| format!("{time:?}")),
    ] {
        assert!(
            found.warnings[0].message.contains("precision is 238.4 ns"),
            "{:?}",
            found.warnings
        );
    }
}
