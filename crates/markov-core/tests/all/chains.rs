//! Finite chains, against closed forms and balance equations.

use approx::assert_relative_eq;
use markov_core::ndarray::{Array1, Array2, Axis, array};
use markov_core::simulation::Stream;
use markov_core::{ErrorKind, StochasticMatrix, Transient, cyclic_stationary, find_root};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn birth_death(n: usize, rates: impl Fn(usize) -> (f64, f64)) -> Array2<f64> {
    let mut p = Array2::zeros((n, n));
    for k in 0..n {
        let (up, down) = rates(k);
        p[[k, (k + 1).min(n - 1)]] += up;
        p[[k, k.saturating_sub(1)]] += down;
        p[[k, k]] += 1.0 - up - down;
    }
    p
}

fn stationary(p: Array2<f64>) -> Array1<f64> {
    StochasticMatrix::new(p).unwrap().stationary().unwrap()
}

fn refusal(p: Array2<f64>) -> String {
    StochasticMatrix::new(p).and_then(|chain| chain.stationary()).unwrap_err().to_string()
}

fn assert_close(found: &Array1<f64>, expected: &Array1<f64>) {
    assert_eq!(found.len(), expected.len());
    for (found, expected) in found.iter().zip(expected) {
        assert_relative_eq!(found, expected, max_relative = 1e-13, epsilon = 1e-305);
    }
}

fn sparse_chain(n: usize, density: f64, stream: &mut Stream) -> Array2<f64> {
    let mut p = Array2::from_shape_simple_fn((n, n), || {
        if stream.uniform() < density { stream.uniform().powi(20) } else { 0.0 }
    });
    (0..n).for_each(|i| p[[i, stream.below(n)]] += 1.0);
    &p / &p.sum_axis(Axis(1)).insert_axis(Axis(1))
}

#[test]
fn birth_death_tail_survives_in_both_state_orders() {
    for n in [31, 201, 401] {
        let power = |k: usize| format!("1e-{k}").parse::<f64>().unwrap();
        let mut expected = Array1::from_shape_fn(n, |k| 0.9 * power(k) / (1.0 - power(n)));
        assert_close(&stationary(birth_death(n, |_| (0.05, 0.5))), &expected);
        expected.invert_axis(Axis(0));
        assert_close(&stationary(birth_death(n, |_| (0.5, 0.05))), &expected);
    }
}

#[test]
fn two_wells_keep_their_weights_across_a_barrier_below_the_range_of_f64() {
    let rates = |k: usize| match k.cmp(&400) {
        std::cmp::Ordering::Less => (0.05, 0.5),
        std::cmp::Ordering::Equal => (0.5, 0.5),
        std::cmp::Ordering::Greater => (0.5, 0.05),
    };
    let distribution = stationary(birth_death(801, rates));
    assert_close(&array![distribution[0], distribution[800]], &array![0.45, 0.45]);
}

#[test]
fn nearly_uncoupled_states_are_resolved() {
    assert_close(&stationary(array![[1.0, 1e-17], [3e-17, 1.0]]), &array![0.75, 0.25]);
}

#[test]
fn malformed_matrices_are_refused_by_position() {
    assert_eq!(
        refusal(array![[0.9, 0.3], [0.1, 0.7]]),
        "row 0 sums to 1.2, but must sum to 1; the columns sum to 1, so transpose the matrix"
    );
    assert_eq!(refusal(array![[0.5, 0.5], [0.5, 0.4]]), "row 1 sums to 0.9, but must sum to 1");
    assert_eq!(
        refusal(array![[1.0, 0.0], [f64::NAN, 1.0]]),
        "row 1, column 0 is NaN, but must be from 0 to 1"
    );
    assert_eq!(
        refusal(array![[1.5, -0.5], [0.0, 1.0]]),
        "row 0, column 1 is -0.5, but must be from 0 to 1"
    );
    assert_eq!(refusal(array![[0.5, 0.5]]), "a matrix is 1 by 2, but must be 1 by 1");
    assert_eq!(refusal(Array2::zeros((0, 0))), "a matrix is empty, but must have a row");
}

#[test]
fn rounding_in_row_sums_is_accepted() {
    let row = [0.7, 0.2, 0.1];
    assert_close(&stationary(Array2::from(vec![row; 3])), &Array1::from(row.to_vec()));
}

#[test]
fn several_closed_classes_are_named_unless_the_start_picks_one() {
    let p = array![[0.5, 0.5, 0., 0.], [0.25, 0.75, 0., 0.], [0., 0., 0., 1.], [0., 0., 1., 0.]];
    let chain = StochasticMatrix::new(p).unwrap();
    let error = chain.stationary().unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Reducible);
    assert!(error.to_string().contains("{0, 1}, {2, 3}"), "{error}");
    assert_close(&chain.stationary_from(&[3]).unwrap(), &array![0.0, 0.0, 0.5, 0.5]);
    assert!(chain.stationary_from(&[0, 3]).is_err());
}

#[test]
fn transient_states_get_no_mass() {
    let chain =
        StochasticMatrix::new(array![[0.5, 0.5, 0.], [0., 0.25, 0.75], [0., 0.5, 0.5]]).unwrap();
    assert_close(&chain.stationary().unwrap(), &array![0.0, 0.4, 0.6]);
    assert_eq!(chain.classes().transient, [0]);
    assert_eq!(chain.period(), Ok(1));
}

#[test]
fn periodic_chains_are_solved() {
    let chain =
        StochasticMatrix::new(array![[0., 1., 0.], [0.25, 0., 0.75], [0., 1., 0.]]).unwrap();
    assert_close(&chain.stationary().unwrap(), &array![0.125, 0.5, 0.375]);
    assert_eq!(chain.period(), Ok(2));
}

#[test]
fn a_state_that_never_leaks_is_an_error() {
    let error = Transient::new(&array![[0.5, 0.25], [0.0, 1.0]], &array![0.25, 0.0]).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Numerical);
}

#[test]
fn roots_keep_relative_accuracy_and_need_a_bracket() {
    let tiny = find_root(|x| Ok(x.sqrt() - 1e-50), 0.0, 1.0).unwrap();
    assert_relative_eq!(tiny, 1e-100, max_relative = 1e-14, epsilon = 0.0);
    let beside_a_pole = find_root(|x| Ok(1.0 / (1.0 - x) - 4.0), 0.0, 1.0).unwrap();
    assert_relative_eq!(beside_a_pole, 0.75, max_relative = 1e-15);
    assert!(find_root(|x| Ok(x * x + 1.0), -1.0, 1.0).is_err());
    assert!(find_root(|_| Ok(f64::NAN), -1.0, 1.0).is_err());
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn classes_agree_with_the_transitive_closure(n in 1..12usize, density in 0.0..0.3, seed: u64) {
        let p = sparse_chain(n, density, &mut Stream::new(seed));
        let step = p.mapv(|x| f64::from(x > 0.0)) + Array2::<f64>::eye(n);
        let leads = (0..n).fold(step.clone(), |reach, _| reach.dot(&step)).mapv(|paths| paths > 0.0);
        let (recurrent, transient): (Vec<usize>, Vec<usize>) =
            (0..n).partition(|&i| (0..n).all(|j| !leads[[i, j]] || leads[[j, i]]));
        let mut closed: Vec<Vec<usize>> =
            recurrent.iter().map(|&i| (0..n).filter(|&j| leads[[i, j]]).collect()).collect();
        closed.sort();
        closed.dedup();
        let classes = StochasticMatrix::new(p).unwrap().classes();
        prop_assert_eq!((classes.closed, classes.transient), (closed, transient));
    }

    #[test]
    fn stationary_laws_balance_entry_by_entry(n in 1..80usize, density in 0.1..1.0, seed: u64) {
        let chain = StochasticMatrix::new(sparse_chain(n, density, &mut Stream::new(seed))).unwrap();
        prop_assume!(chain.classes().closed.len() == 1);
        let distribution = chain.stationary().unwrap();
        assert_close(&distribution.dot(chain.as_array()), &distribution);
    }

    #[test]
    fn visits_satisfy_their_defining_equation(n in 1..70usize, seed: u64) {
        let stream = &mut Stream::new(seed);
        let leak = Array1::from_shape_simple_fn(n, || stream.uniform().powi(30));
        let stay = sparse_chain(n, 0.5, stream) * &(1.0 - &leak).insert_axis(Axis(1));
        let transient = Transient::new(&stay, &leak).unwrap();
        let visits = transient.visits();
        assert_close(&(stay.dot(visits) + Array2::<f64>::eye(n)).into_flat(), &visits.clone().into_flat());
        assert_close(&transient.solve(&leak), &Array1::ones(n));
    }

    #[test]
    fn cyclic_laws_return_after_a_period(n in 1..9usize, period in 1..6usize, seed: u64) {
        let stream = &mut Stream::new(seed);
        let steps: Vec<_> = (0..period).map(|_| StochasticMatrix::new(sparse_chain(n, 1.0, stream)).unwrap()).collect();
        let laws = cyclic_stationary(&steps).unwrap();
        for time in 0..period {
            assert_close(&laws[time].dot(steps[time].as_array()), &laws[(time + 1) % period]);
        }
    }
}

/// Every column sums to 1 too, so the uniform distribution is stationary.
#[test]
fn a_large_chain_has_the_same_bytes_on_any_number_of_threads() {
    const STATES: usize = 900;
    let weight =
        |(i, j)| (1 + (j + STATES - i) % STATES) as f64 / (STATES * (STATES + 1) / 2) as f64;
    let chain = StochasticMatrix::new(Array2::from_shape_fn((STATES, STATES), weight)).unwrap();
    let [one, three] = [1, 3].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| chain.stationary().unwrap())
    });
    assert!(one == three && one.iter().all(|p| (p * STATES as f64 - 1.0).abs() < 1e-12));
}
