//! The verdicts that differ from those on record.

use super::baseline::Recorded;
use crate::claims::{Claim, Paper, Verdict};

/// Claims have no identifiers, so a reworded one is known by its text. This share of its pairs of
/// letters must be left; less will do if its place in the paper is the same.
const LEAST_LIKENESS: f64 = 0.6;
const SAME_PLACE: f64 = 0.25;

/// A claim whose verdict changed, or that came or went.
pub struct VerdictChange {
    /// The model of its paper.
    pub model: &'static str,
    /// Where the paper makes it.
    pub place: String,
    /// The statement.
    pub claim: String,
    /// Absent if the claim is new.
    pub old: Option<Verdict>,
    /// Absent if it is gone.
    pub new: Option<Verdict>,
}

pub(super) fn changes(recorded: &[Recorded], paper: &Paper) -> Vec<VerdictChange> {
    let mut old: Vec<Option<&Recorded>> = recorded.iter().map(Some).collect();
    let mut partners: Vec<Option<&Recorded>> = vec![None; paper.claims.len()];
    for (before, now) in likeliest_pairs(recorded, &paper.claims) {
        if partners[now].is_none() {
            partners[now] = old[before].take();
        }
    }
    let change = |place: &String, claim: &String, old, new| VerdictChange {
        model: paper.model,
        place: place.clone(),
        claim: claim.clone(),
        old,
        new,
    };
    let present = paper.claims.iter().zip(partners).map(|(claim, before)| {
        change(&claim.place, &claim.claim, before.map(|b| b.verdict), Some(claim.verdict()))
    });
    let gone = old.into_iter().flatten().map(|c| change(&c.place, &c.claim, Some(c.verdict), None));
    present.chain(gone).filter(|change| change.old != change.new).collect()
}

/// The places of an old and a new claim that may be the same, the most alike first.
fn likeliest_pairs(old: &[Recorded], new: &[Claim]) -> Vec<(usize, usize)> {
    let likeness = |&(before, now): &(usize, usize)| {
        let (before, now) = (&old[before], &new[now]);
        let bonus = if before.place == now.place { SAME_PLACE } else { 0.0 };
        strsim::sorensen_dice(&before.claim, &now.claim) + bonus
    };
    let all = (0..old.len()).flat_map(|before| (0..new.len()).map(move |now| (before, now)));
    let mut pairs: Vec<_> = all.filter(|pair| likeness(pair) >= LEAST_LIKENESS).collect();
    pairs.sort_by(|a, b| likeness(b).total_cmp(&likeness(a)));
    pairs
}
