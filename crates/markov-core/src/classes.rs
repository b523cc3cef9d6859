use ndarray::ArrayView2;

/// The closed classes and the transient states of a chain, each in increasing order.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Classes {
    /// The sets of states that communicate and are never left.
    pub closed: Vec<Vec<usize>>,
    /// The states that are left for good.
    pub transient: Vec<usize>,
}

impl Classes {
    pub(crate) fn of(p: ArrayView2<f64>) -> Self {
        let n = p.nrows();
        let mut classes = Self { closed: Vec::new(), transient: Vec::new() };
        let mut open: Vec<usize> = (0..n).collect();
        let mut next = open.first().copied();
        while let Some(state) = next {
            let mut descendants = reach(p, state, (0..n).collect());
            let mut is_ancestor = vec![false; n];
            reach(p.t(), state, open.clone()).into_iter().for_each(|i| is_ancestor[i] = true);
            let is_closed = descendants.iter().all(|&i| is_ancestor[i]);
            // Whatever leads to `state` is now classified: it is in the class, or else transient.
            let mut classified: Vec<usize> = open.extract_if(.., |&mut i| is_ancestor[i]).collect();
            // The farthest descendant is the likeliest to lie in a closed class.
            next = descendants
                .iter()
                .rfind(|i| open.binary_search(i).is_ok())
                .or(open.first())
                .copied();
            if is_closed {
                descendants.sort_unstable();
                classified.retain(|i| descendants.binary_search(i).is_err());
                classes.closed.push(descendants);
            }
            classes.transient.extend(classified);
        }
        classes.closed.sort();
        classes.transient.sort_unstable();
        classes
    }
}

/// The states among `unseen` that `start` leads to, itself included, nearest first.
pub(crate) fn reach(p: ArrayView2<f64>, start: usize, mut unseen: Vec<usize>) -> Vec<usize> {
    unseen.retain(|&j| j != start);
    let mut found = vec![start];
    let mut visited = 0;
    // Scanning only unseen states makes a dense chain cost one row.
    while visited < found.len() && !unseen.is_empty() {
        let row = p.row(found[visited]);
        found.extend(unseen.extract_if(.., |&mut j| row[j] > 0.0));
        visited += 1;
    }
    found
}

/// The greatest common divisor of the cycle lengths in the closed class that holds `start`.
pub(crate) fn period(p: ArrayView2<f64>, start: usize) -> usize {
    let mut depth = vec![None; p.nrows()];
    depth[start] = Some(0);
    let mut queue = std::collections::VecDeque::from([(start, 0usize)]);
    let mut period = 0;
    while let Some((i, here)) = queue.pop_front() {
        for j in (0..p.ncols()).filter(|&j| p[[i, j]] > 0.0) {
            let there = *depth[j].get_or_insert_with(|| {
                queue.push_back((j, here + 1));
                here + 1
            });
            period = crate::math::gcd(period, here + 1 - there);
        }
    }
    period
}
