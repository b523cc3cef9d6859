use super::{Matcher, Matching, Queues, Stream};

/// [`Matcher`] in a form that can stand behind a pointer.
trait Erased: Send + Sync {
    fn schedule(&mut self, queues: Queues, matching: &mut Matching, stream: &mut Stream);
    fn needs_ages(&self) -> bool;
    fn boxed<'a>(&self) -> Box<dyn Erased + 'a>
    where
        Self: 'a;
}

impl<M: Matcher> Erased for M {
    fn schedule(&mut self, queues: Queues, matching: &mut Matching, stream: &mut Stream) {
        // What the compiler inlines here may use the processor's bit instructions and vector unit.
        markov_core::math::vectorized(
            #[inline(always)]
            || Matcher::schedule(self, queues, matching, stream),
        );
    }

    fn needs_ages(&self) -> bool {
        Matcher::needs_ages(self)
    }

    fn boxed<'a>(&self) -> Box<dyn Erased + 'a>
    where
        Self: 'a,
    {
        Box::new(self.clone())
    }
}

/// A [`Matcher`] of any type, so that different ones fit in one list.
///
/// ```
/// use pim_switch::matcher::{AnyMatcher, BuiltIn};
/// use pim_switch::{Model, Params, Run, Scheduler, simulation};
/// let list = [AnyMatcher::new(BuiltIn::new(Scheduler::Islip, 4, 1)?), AnyMatcher::new(BuiltIn::new(Scheduler::MaxWeight, 4, 1)?)];
/// let (model, run) = (Model::new(&Params::new(4).with_load(0.8))?, Run::default().with_slots(20_000));
/// let [islip, max_weight] = list.map(|matcher| simulation::run_with(&model, &run, matcher));
/// assert!(max_weight?.mean_delay.high < islip?.mean_delay.low);
/// # Ok::<(), pim_switch::Error>(())
/// ```
pub struct AnyMatcher<'a>(Box<dyn Erased + 'a>);

impl<'a> AnyMatcher<'a> {
    /// Hides the type of `matcher`.
    pub fn new(matcher: impl Matcher + 'a) -> Self {
        Self(Box::new(matcher))
    }
}

impl Clone for AnyMatcher<'_> {
    fn clone(&self) -> Self {
        Self((*self.0).boxed())
    }
}

impl Matcher for AnyMatcher<'_> {
    fn schedule(&mut self, queues: Queues, matching: &mut Matching, stream: &mut Stream) {
        (*self.0).schedule(queues, matching, stream);
    }

    fn needs_ages(&self) -> bool {
        (*self.0).needs_ages()
    }
}
