//! The schedule: which methods and stages run on a question, and when each one starts.
//!
//! A *method* can answer. A *stage* only prepares data for later methods. Of the tasks that are due at the same time,
//! the task that is added first goes first.
//!
//! The *opening* gives each of its tasks one turn on the calling thread. Most questions end there, so a task belongs in
//! the opening only if it costs an easy question almost nothing. After the opening, the tasks share the threads by
//! counted work.

use super::inclusion::{Inclusion, Method};
use super::methods::{
    by_conjunct, diagrams, guided, lassos, miter, near_copy, search, simulation, solver, stored,
    tableau, words,
};
use super::options::Engine;
use super::scheduler::Start::{After, AfterOpening, InsteadOf, Opening};
use super::scheduler::{Answer, Plan, Scheduler, Start, Task, TaskId};
use super::stages::{self, Stage};
use super::witness::{Counterexample, Proof};
use crate::base::budget::{Meter, Metered};
use crate::base::tuning::Tuning;
use crate::circuit::Circuit;
use crate::language::Pair;

/// The methods for formulas and circuits that take part. A cross-check leaves out the group that gave the first proof.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Approach {
    All,
    WithoutDiagrams,
    /// The tableau, the methods for automata on the translated sides, and the methods over decision diagrams.
    Tableau,
    /// The methods that use a SAT solver.
    Solver,
}

/// The properties of a question that the schedule depends on.
#[derive(Clone, Copy, Default)]
struct Shape {
    engine: Engine,
    are_automata: bool,
    is_b_buchi: bool,
    has_small_formulas: bool,
    has_large_formulas: bool,
    is_b_large_circuit: bool,
    is_b_product: bool,
    mix_share: u64,
    fair_cycles_share: u64,
}

/// The schedule for one direction of a question.
fn for_pair(plan: &mut Plan<Begin>, shape: Shape, approach: Approach) {
    if shape.are_automata {
        return for_automata(plan, shape, None);
    }
    let systems = Some(plan.add(stage("transition-systems", stages::transition_systems, Opening)));
    if approach != Approach::Tableau {
        let correspondence =
            plan.add(method("correspondence", miter::correspondence, Opening).needs(systems));
        plan.add(method("outputs", miter::outputs, After(correspondence)).needs(systems));
        // These two only refute, and mostly do so early.
        plan.add(
            method("random-runs", miter::random_runs, AfterOpening)
                .needs(systems)
                .slowed(8, 20_000_000),
        );
        // Between products of models, no other method refutes as often, and a witness can take thousands of candidates.
        let lassos = method("lassos", lassos::lassos, AfterOpening).needs(systems);
        plan.add(if shape.is_b_product { lassos } else { lassos.slowed(4, 50_000_000) });
    }
    if matches!(approach, Approach::All | Approach::WithoutDiagrams) {
        // The tableau decides most small pairs at once, whatever the answer is.
        let start = if shape.has_small_formulas { AfterOpening } else { Opening };
        plan.add(method("implication", solver::implication, start));
    }
    let mut translation = None;
    if approach != Approach::Solver {
        // On large formulas, the tableau would only delay the solver.
        let start = if shape.has_large_formulas { AfterOpening } else { Opening };
        let tableau = plan.add(method("tableau", tableau::tableau, start));
        plan.add(method("unfolding", by_conjunct::unfolding, Opening));
        // A large circuit is seldom worth writing out, but only then is the portfolio complete.
        let task = match shape.is_b_large_circuit {
            true => stage("translation", stages::translation, After(tableau)).slowed(4, 20_000_000),
            false => stage("translation", stages::translation, InsteadOf(tableau)),
        };
        translation = Some(plan.add(task));
    }
    if matches!(approach, Approach::All | Approach::Tableau) {
        // A unit of its work takes far less time than one of a SAT solver, and no other method decides as many models.
        plan.add(
            method("fair-cycles", diagrams::fair_cycles, AfterOpening)
                .favoured(shape.fair_cycles_share),
        );
        plan.add(method("mirror", diagrams::mirror, AfterOpening).needs(systems));
        plan.add(method("game", diagrams::game, AfterOpening).needs(systems));
        plan.add(
            method("backward-simulation", diagrams::backward_simulation, AfterOpening)
                .needs(systems),
        );
        let subsets = plan.add(method("subsets", diagrams::subsets, AfterOpening).needs(systems));
        // Its macrostates refine those of `subsets`, so it is of use only once that has proved too little.
        plan.add(method("symbolic-ncb", diagrams::ncb, After(subsets)).needs(systems));
    }
    if approach != Approach::Tableau {
        let system =
            Some(plan.add(stage("symbolic-system", stages::symbolic_system, AfterOpening)));
        // Bounded model checking finds most counterexamples early, and cannot prove.
        plan.add(method("bmc", solver::bmc, AfterOpening).needs(system).slowed(4, 50_000_000));
        plan.add(method("cone-rlive", by_conjunct::rlive, AfterOpening));
        plan.add(method("rlive", solver::rlive, AfterOpening).needs(system));
    }
    if translation.is_some() {
        for_automata(plan, shape, translation);
    }
}

/// The schedule for two automata. If they are translations, all tasks wait for the stage that makes them.
fn for_automata(plan: &mut Plan<Begin>, shape: Shape, translation: Option<TaskId>) {
    let mut add = |task: Task<Begin>| plan.add(task.needs(translation));
    if shape.engine != Engine::Auto {
        add(method(shape.engine.name(), search::named_engine, Opening));
        return;
    }

    // On the automata as they were read.
    add(method("stored-mix", stored::stored_mix, Opening));
    add(method("copy", near_copy::copy, Opening));
    // Embedding is cheaper than converting B's condition, but not than a first search of a Büchi B.
    let start = if shape.is_b_buchi { AfterOpening } else { Opening };
    let embedding = add(method("embedding", near_copy::embedding, start));
    // It wins only on large inputs, such as a deterministic Streett automaton of 20,000 states.
    add(method("dual", search::dual, Opening));
    add(method("native-mix", search::native_mix, Opening));
    // It answers most of the pairs that outlast the opening too, and it ends once the automata are reduced.
    let mix = add(method("mix", search::mix, Opening).favoured(shape.mix_share));
    add(method("guided", guided::guided, After(embedding)));
    add(method("label-simulation", simulation::over_labels, AfterOpening));

    // On Büchi automata over integer letters.
    let encoding = add(stage("encoding", stages::encoding, AfterOpening));
    let simulation = add(method("simulation", simulation::from_initial_states, After(encoding)));
    // If B has universal states, they mostly show early.
    add(method("universal-states", simulation::universal_states, After(encoding))
        .slowed(4, 4_000_000));
    add(method("short-words", words::short_words, After(simulation)));

    // On the reduced automata.
    let reduction = add(stage("reduction", stages::reduction, After(simulation)));
    let simulation = add(method("reduced-simulation", simulation::on_all_pairs, After(reduction)));
    // Simulation within B can cost more than all earlier tasks, so it comes last.
    let pruning = add(stage("simulation-pruning", stages::simulation_pruning, After(simulation)));
    // These two mostly stand in for each other, but each is several times as fast as the other on some pair.
    add(method("reduced-safra", search::reduced_safra, After(pruning)));
    add(method("reduced-mix", search::reduced_mix, After(pruning)).replaces(mix));
    add(method("lookahead", simulation::lookahead, After(pruning)));
}

/// The two searches of a system that is given on the fly.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum SystemSearch {
    BreadthFirst,
    DepthFirst,
}

/// The schedule for a system. `leader` is the search that is more likely to answer.
pub(super) fn for_system(leader: SystemSearch) -> Plan<SystemSearch> {
    let mut plan = Plan::new();
    // Breadth-first search goes first because its counterexamples are shorter.
    for (name, search) in
        [("breadth-first", SystemSearch::BreadthFirst), ("depth-first", SystemSearch::DepthFirst)]
    {
        let task = Task::method(name, search, Opening);
        // After a few milliseconds, the other search gets a small share of the time, and thus of the memory.
        plan.add(if search == leader { task } else { task.slowed(24, 500_000) });
    }
    plan
}

/// The names that `--tune` can select.
pub(crate) fn task_names() -> Vec<&'static str> {
    let mut plan = Plan::new();
    for_pair(&mut plan, Shape::default(), Approach::All);
    plan.names().chain(for_system(SystemSearch::DepthFirst).names()).collect()
}

impl Shape {
    fn of(inclusion: &Inclusion, tuning: &Tuning) -> Self {
        let pair @ Pair { left, right, .. } = &inclusion.pair;
        let automaton = left.language.as_automaton().or(right.language.as_automaton());
        let edges = automaton.map_or(0, |automaton| automaton.edge_count());
        let subformulas: usize =
            pair.assertions().iter().map(|each| each.formula.nodes.len()).sum();
        Self {
            engine: inclusion.options.engine,
            are_automata: pair.are_automata(),
            is_b_buchi: right.language.as_automaton().is_none_or(|b| b.acceptance.is_buchi()),
            has_small_formulas: pair.size() < tuning.small_formulas,
            has_large_formulas: subformulas > tuning.large_formulas.max(edges),
            mix_share: tuning.mix_share,
            fair_cycles_share: tuning.fair_cycles_share,
            is_b_product: right
                .language
                .revealed()
                .as_circuit()
                .is_some_and(Circuit::is_product_of_models),
            is_b_large_circuit: right.is_large_circuit(tuning),
        }
    }
}

pub(super) type BeginMethod = for<'q> fn(&'q Inclusion<'q>, &mut Meter) -> Metered<Method<'q>>;
type BeginStage = for<'q> fn(&'q Inclusion<'q>, &mut Meter) -> Metered<Stage<'q>>;

/// The function that starts a task.
#[derive(Clone, Copy)]
pub(super) enum Begin {
    Method(BeginMethod),
    Stage(BeginStage),
}

pub(super) fn method(name: &'static str, begin: BeginMethod, start: Start) -> Task<Begin> {
    Task::method(name, Begin::Method(begin), start)
}

fn stage(name: &'static str, begin: BeginStage, start: Start) -> Task<Begin> {
    Task::stage(name, Begin::Stage(begin), start)
}

/// Runs the schedule on the one direction of an inclusion, or on the two directions of an equivalence. The tasks of
/// both directions take turns, so that a hard proof in one direction does not hide an easy counterexample in the other.
pub(super) fn decide<'q>(
    inclusions: &'q [Inclusion<'q>],
    approach: Approach,
    meter: &mut Meter,
) -> Metered<Answer<Proof, Counterexample>> {
    let mut plan = Plan::new();
    for inclusion in inclusions {
        plan.set_direction(inclusion.side);
        for_pair(&mut plan, Shape::of(inclusion, meter.tuning()), approach);
    }
    run(plan, inclusions, meter)
}

/// Runs `plan`, which has tasks for the direction of each inclusion. The inclusions share their sides and options.
pub(super) fn run<'q>(
    plan: Plan<Begin>,
    inclusions: &'q [Inclusion<'q>],
    meter: &mut Meter,
) -> Metered<Answer<Proof, Counterexample>> {
    let first = &inclusions[0];
    let begin = |task: &Task<Begin>, meter: &mut Meter| {
        let inclusion = if task.side == first.side { first } else { &inclusions[1] };
        match task.begin {
            Begin::Method(begin) => begin(inclusion, meter),
            Begin::Stage(begin) => begin(inclusion, meter).map(Stage::into_turns),
        }
    };
    let opening_work = meter.tuning().opening_turn(first.pair.size());
    let scheduler = Scheduler::new(&plan, &first.options.selection, begin, meter);
    scheduler.run(opening_work, first.options.threads, meter)
}
