//! The builder against a slot-by-slot check, and the wording of refusals.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use wdm_photonic::{Schedule, Timetable};

/// Marks every service slot that a wavelength or a transmitter is busy in.
fn is_valid(timetable: &Timetable, tuning: usize) -> bool {
    let (ports, wavelengths) = (timetable.count.len(), timetable.count[0].len());
    let slots = timetable.frame * ports / wavelengths;
    let mut busy = std::collections::HashSet::new();
    (0..ports).all(|i| {
        let retunes = timetable.count[i].iter().filter(|&&count| count > 0).count() > 1;
        (0..wavelengths).filter(|&c| timetable.count[i][c] > 0).all(|c| {
            let (first, end) =
                (timetable.first[i][c], timetable.first[i][c] + timetable.count[i][c]);
            (first..end).all(|k| busy.insert((ports + c, k % slots)))
                && (first..end + if retunes { tuning } else { 0 })
                    .all(|k| busy.insert((i, k % slots)))
        })
    })
}

fn grid(
    most_ports: usize,
    entries: std::ops::Range<usize>,
) -> impl Strategy<Value = Vec<Vec<usize>>> {
    (1..=most_ports)
        .prop_flat_map(|ports| (Just(ports), 1..=ports))
        .prop_flat_map(move |(ports, wavelengths)| vec(vec(entries.clone(), wavelengths), ports))
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 400, rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn built_schedules_are_valid_and_never_below_the_bound(demands in grid(10, 0..9), tuning in 0..12usize) {
        let schedule = Schedule::build(&demands, tuning).unwrap();
        prop_assert!(is_valid(schedule.timetable(), tuning));
        prop_assert_eq!(&schedule.timetable().count, &demands);
        prop_assert!(schedule.frame() >= schedule.frame_bound());
    }

    #[test]
    fn equal_demands_meet_the_bound(shape in grid(20, 0..1), demand in 1..9usize, tuning in 0..30usize) {
        let (ports, wavelengths) = (shape.len(), shape[0].len());
        let schedule = Schedule::build(&vec![vec![demand; wavelengths]; ports], tuning).unwrap();
        let needed = (ports * demand).max(if wavelengths > 1 { wavelengths * (demand + tuning) } else { 0 });
        let least = (1..).find(|frame| frame * ports % wavelengths == 0 && frame * ports / wavelengths >= needed);
        prop_assert_eq!((Some(schedule.frame()), Some(schedule.frame_bound())), (least, least));
    }

    #[test]
    fn validation_agrees_with_the_slot_by_slot_check(starts in grid(3, 0..36), tuning in 0..3usize) {
        let (ports, wavelengths) = (starts.len(), starts[0].len());
        let each = |f: &dyn Fn(usize) -> usize| starts.iter().map(|row| row.iter().map(|&x| f(x)).collect()).collect();
        let timetable = Timetable::new(4 * wavelengths, each(&|x| x / 3 % (4 * ports)), each(&|x| x % 3));
        prop_assert_eq!(Schedule::new(timetable.clone(), tuning).is_ok(), is_valid(&timetable, tuning));
    }
}

#[test]
fn a_refusal_names_the_port_that_cannot_retune() {
    let timetable = Timetable::new(6, vec![vec![0, 3], vec![3, 0]], vec![vec![1, 2], vec![2, 1]]);
    assert_eq!(
        Schedule::new(timetable, 2).unwrap_err().to_string(),
        "`schedule` is unusable: port 0 cannot retune between wavelength 1 (service slots 3 to 4) and \
         wavelength 0 (0 to 0): the gap is 1, and `tuning_latency` is 2"
    );
}
