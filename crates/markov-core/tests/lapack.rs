//! Our solvers against LAPACK's, on random chains whose entries are large enough for LU.

use approx::assert_relative_eq;
use markov_core::ndarray::{Array1, Array2, Axis, array};
use markov_core::qbd::{Blocks, Qbd};
use markov_core::simulation::Stream;
use markov_core::spectrum::Spectrum;
use markov_core::{StochasticMatrix, Transient};
use ndarray_linalg::{EigVals, Inverse, Solve};

fn random_rows(n: usize, sum: f64, stream: &mut Stream) -> Array2<f64> {
    let block = Array2::from_shape_simple_fn((n, n), || stream.uniform().powi(3));
    sum * &block / block.sum_axis(Axis(1)).insert_axis(Axis(1))
}

#[test]
fn solvers_and_decay_rates_match() {
    // OpenBLAS's threaded LU overflows the 2 MB stack of a test's thread.
    let roomy = std::thread::Builder::new().stack_size(64 << 20);
    roomy.spawn(compare_on_random_chains).unwrap().join().unwrap();
}

fn compare_on_random_chains() {
    let stream = &mut Stream::new(5);
    for n in [1, 2, 7, 17, 65, 200] {
        let p = random_rows(n, 1.0, stream);
        let by_lu = (Array2::eye(n) - &p + 1.0).solve_t(&Array1::ones(n)).unwrap();
        let by_gth = StochasticMatrix::new(p).unwrap().stationary().unwrap();
        let stay = random_rows(n, 0.9, stream);
        let inverse = (Array2::eye(n) - &stay).inv().unwrap();
        let transient = Transient::new(&stay, &Array1::from_elem(n, 0.1)).unwrap();
        for (ours, theirs) in
            by_gth.iter().zip(&by_lu).chain(transient.visits().iter().zip(&inverse))
        {
            assert_relative_eq!(ours, theirs, max_relative = 1e-11);
        }

        let [down, local, up] = [0.3, 0.45, 0.25].map(|sum| random_rows(n, sum, stream));
        let qbd = Qbd::new(Blocks::new(down, local, up).unwrap()).unwrap();
        let radius =
            qbd.r().eigvals().unwrap().iter().map(|value| value.norm()).fold(0.0, f64::max);
        assert_relative_eq!(qbd.decay_rate(), radius, max_relative = 1e-12);
    }
}

#[test]
fn a_periodic_chain_never_relaxes() {
    let spectrum =
        Spectrum::new(&StochasticMatrix::new(array![[0., 1.], [1., 0.]]).unwrap()).unwrap();
    assert_relative_eq!(spectrum.second_eigenvalue().re, -1.0, max_relative = 1e-14);
    assert_eq!(spectrum.relaxation_time(), None);
}
