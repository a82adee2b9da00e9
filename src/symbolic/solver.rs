//! An incremental SAT solver that obeys the [`Meter`]. It makes no random choices, so its runs are
//! reproducible.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

pub(super) use batsat::Lit as Literal;
use batsat::{Callbacks, ClauseKind, SolverInterface, SolverOpts, Theory, TheoryArg, lbool};

use crate::base::budget::{Halt, Lease, Meter, Metered};

/// The work of assigning one variable, and of learning from one conflict.
const ASSIGNMENT_WORK: usize = 12;
const CONFLICT_WORK: usize = 400;
const BYTES_PER_VARIABLE: usize = 160;
const BYTES_PER_LITERAL: usize = 20;

/// The value that the solver tries first for a variable.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Phase {
    /// Its previous value, and initially false.
    Saved,
    False,
    /// No value: the variable is assigned only if it is assumed or implied. This is sound for a
    /// variable that occurs only negated, since false then satisfies its clauses.
    Undecided,
}

pub(super) struct Solver {
    inner: batsat::Solver<Observer>,
    clause: Vec<Literal>,
    literal_count: usize,
    memory: Lease,
}

impl Solver {
    pub(super) fn new(meter: &Meter) -> Self {
        // The limit on learnt clauses is reset by each call, so the default would forget too much.
        let options = SolverOpts { min_learnts_lim: 4000, ..SolverOpts::default() };
        let inner = batsat::Solver::new(options, Observer::default());
        Self { inner, clause: Vec::new(), literal_count: 0, memory: meter.lease() }
    }

    pub(super) fn variable(&mut self, phase: Phase) -> Literal {
        let first = if phase == Phase::False { lbool::FALSE } else { lbool::UNDEF };
        Literal::new(self.inner.new_var(first, phase != Phase::Undecided), true)
    }

    pub(super) fn add(&mut self, clause: impl IntoIterator<Item = Literal>) {
        self.clause.clear();
        self.clause.extend(clause);
        self.literal_count += self.clause.len();
        self.inner.add_clause_reuse(&mut self.clause);
    }

    /// Counts its memory against the budget.
    pub(super) fn account(&mut self) -> Metered<()> {
        let variables = self.inner.num_vars() as usize;
        let literals = self.literal_count + self.inner.cb().learnt_literals / 2;
        self.memory.resize(BYTES_PER_VARIABLE * variables + BYTES_PER_LITERAL * literals)
    }

    /// Whether the clauses and the assumptions have a model. If the meter interrupts the solver, it
    /// keeps what it has learnt, and the call can be repeated.
    pub(super) fn solve(&mut self, assumptions: &[Literal], meter: &mut Meter) -> Metered<bool> {
        meter.tick(64)?;
        let before = self.assignments();
        let must_stop = Arc::clone(&self.inner.cb().must_stop);
        must_stop.store(false, Relaxed);
        let mut ticker = Ticker { meter, must_stop, levels: 0, trail: None, ticked: 0, halt: None };
        let result = self.inner.solve_limited_th(&mut ticker, assumptions);
        let Ticker { ticked, halt, .. } = ticker;
        // The ticker does not see the assignments that end in a conflict.
        let rest =
            meter.tick(ASSIGNMENT_WORK * (self.assignments() - before).saturating_sub(ticked));
        halt.map_or(rest, Err)?;
        self.account()?;
        match result {
            _ if result == lbool::TRUE => Ok(true),
            _ if result == lbool::FALSE => Ok(false),
            _ => Err(Halt::Fault("the solver stopped unasked")),
        }
    }

    fn assignments(&self) -> usize {
        self.inner.num_propagations() as usize
    }

    /// The literal's value in the last model.
    pub(super) fn holds(&self, literal: Literal) -> bool {
        self.inner.value_lit(literal) == lbool::TRUE
    }

    /// Whether the last refutation used this assumption.
    pub(super) fn is_in_core(&self, assumption: Literal) -> bool {
        self.inner.unsat_core_contains_lit(!assumption)
    }
}

/// Counts the literals of learnt clauses, and tells the solver when to stop.
#[derive(Default)]
struct Observer {
    must_stop: Arc<AtomicBool>,
    learnt_literals: usize,
    /// The length of the latest clause, which is not counted yet. A refutation under assumptions is
    /// reported last, as a clause that the solver does not keep.
    last_length: usize,
}

impl Callbacks for Observer {
    fn on_start(&mut self) {
        self.last_length = 0;
    }

    fn on_new_clause(&mut self, clause: &[Literal], _: ClauseKind) {
        self.learnt_literals += std::mem::replace(&mut self.last_length, clause.len());
    }

    fn on_delete_clause(&mut self, clause: &[Literal]) {
        self.learnt_literals = self.learnt_literals.saturating_sub(clause.len());
    }

    fn stop(&self) -> bool {
        self.must_stop.load(Relaxed)
    }
}

/// Ticks the meter before each decision. It poses as a theory without constraints, because only a
/// theory can borrow the meter for a single call.
struct Ticker<'a> {
    meter: &'a mut Meter,
    must_stop: Arc<AtomicBool>,
    levels: usize,
    /// The number of assigned variables at the last decision, or `None` after a conflict.
    trail: Option<usize>,
    ticked: usize,
    halt: Option<Halt>,
}

impl Theory for Ticker<'_> {
    fn partial_check(&mut self, state: &mut TheoryArg) {
        let trail = state.model().len();
        let (new, conflict) = match self.trail.replace(trail) {
            Some(last) => (trail.saturating_sub(last), 0),
            None => (0, CONFLICT_WORK),
        };
        self.ticked += new;
        if let Err(halt) = self.meter.tick(ASSIGNMENT_WORK * new + conflict) {
            self.halt = Some(halt);
            self.must_stop.store(true, Relaxed);
        }
    }

    fn final_check(&mut self, _: &mut TheoryArg) {}

    fn create_level(&mut self) {
        self.levels += 1;
    }

    fn pop_levels(&mut self, count: usize) {
        self.levels -= count;
        self.trail = None;
    }

    fn n_levels(&self) -> usize {
        self.levels
    }

    fn explain_propagation(&mut self, _: Literal) -> &[Literal] {
        &[]
    }
}
