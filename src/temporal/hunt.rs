//! Searches an automaton times a tableau for one word, and builds only what that search reaches.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::fairness::FairCondition;
use super::normal::{Mood, Nnf, Rewriting};
use super::recurrence::{CycleFinder, JointEdge, shortest_path};
use super::tableau::{Assertion, Sight, Tableau, TableauEdge, TableauState};
use crate::automaton::{Automaton, Native, StateId};
use crate::budget::{Lease, Meter, Metered};
use crate::graph::{Event, Graph, Lasso, Link, NodeId, ProductMarks, STRIDE, Search, cyclic_parts};
use crate::label::{Atom, Bdd, Valuation};
use crate::store::{Id, Interner, bytes_of, grow_to_hold};
use crate::transform::native;

/// The work of a case's first turn. Each turn is so many times longer than the last, and ends with a
/// look at the SCCs that are still open.
const FIRST_TURN: u64 = 8000;
const TURN_GROWTH: u64 = 4;

/// A word of the automaton of which all the assertions are true. The alphabet has so many propositions.
///
/// The last assertion is taken disjunct by disjunct, which for a negation is conjunct by conjunct.
pub(crate) fn witness_word(
    (automaton, atoms): (&Automaton, &[Atom]),
    assertions: &[Assertion],
    propositions: usize,
    rewriting: Rewriting,
    meter: &mut Meter,
) -> Metered<Option<Lasso<Valuation>>> {
    let mut tableau = Tableau::new(propositions, rewriting);
    // The formulas come first, and so order the variables.
    let mut common = assertions
        .iter()
        .map(|&each| tableau.normal_form(each, meter))
        .collect::<Metered<Vec<Nnf>>>()?;
    let cases = match common.pop() {
        Some(last) if rewriting.cases => tableau.normal.parts(Mood::Some, last),
        last => Vec::from_iter(last),
    };
    let left = native(automaton, atoms, tableau.guards(), meter)?;
    let (mut hunts, _memory) = (Vec::new(), meter.hold(left.bytes())?);
    let (mut unbegun, mut work) = (cases.into_iter(), FIRST_TURN);
    loop {
        let mut earlier = std::mem::take(&mut hunts).into_iter();
        let mut begin = |tableau: &mut Tableau, meter: &mut Meter| {
            unbegun
                .next()
                .map(|case| Hunt::new(&[&common[..], &[case]].concat(), &left, tableau, meter))
                .transpose()
        };
        while let Some(mut hunt) =
            earlier.next().map_or_else(|| begin(&mut tableau, meter), |hunt| Ok(Some(hunt)))?
        {
            match hunt.turn(&left, &mut tableau, work, meter)? {
                Catch::Word(word) => return Ok(Some(word)),
                Catch::NotYet => hunts.push(hunt),
                Catch::Nothing => {}
            }
        }
        if hunts.is_empty() {
            return Ok(None);
        }
        work = work.saturating_mul(TURN_GROWTH);
    }
}

enum Catch {
    Word(Lasso<Valuation>),
    NotYet,
    Nothing,
}

/// What one search has built.
#[derive(Default)]
struct Ground {
    nodes: Interner<NodeId, (StateId, TableauState)>,
    edges: Vec<JointEdge>,
    /// Each entered node's stretch of `edges`.
    spans: Vec<Range<u32>>,
    steps: Vec<TableauEdge>,
    steps_within: FxHashMap<(TableauState, Bdd), Range<usize>>,
}

impl Ground {
    fn edges_from(&self, node: NodeId) -> &[JointEdge] {
        self.spans
            .get(node.index())
            .map_or(&[], |span| &self.edges[span.start as usize..span.end as usize])
    }

    fn bytes(&self) -> usize {
        let steps = bytes_of(&self.steps) + 32 * self.steps_within.capacity();
        self.nodes.bytes() + bytes_of(&self.edges) + bytes_of(&self.spans) + steps
    }
}

struct Expanding<'a> {
    ground: &'a mut Ground,
    left: &'a Native<Bdd>,
    tableau: &'a mut Tableau,
    sight: Sight<'a>,
}

impl Graph for Expanding<'_> {
    type Label = ();

    fn successors(
        &mut self,
        source: NodeId,
        links: &mut Vec<Link<()>>,
        meter: &mut Meter,
    ) -> Metered<()> {
        let Ground { nodes, edges, spans, steps, steps_within } = self.ground;
        let ((state, formulas), first) = (nodes[source], edges.len() as u32);
        for edge in &self.left.nba.edges[state] {
            let question = (formulas, edge.letter.letter);
            let span = match steps_within.get(&question) {
                Some(known) => known.clone(),
                None => {
                    let span = self.tableau.edges(question, self.sight, steps, meter)?;
                    steps_within.entry(question).or_insert(span).clone()
                }
            };
            meter.tick(4 + 8 * span.len())?;
            for &step in &steps[span] {
                let target = nodes.intern((edge.target, step.target));
                edges.push(JointEdge {
                    source,
                    target,
                    label: question.1,
                    marks: edge.letter.marks,
                    step,
                });
                links.push(Link { target, marks: ProductMarks::new(edge.marks, false), label: () });
            }
        }
        grow_to_hold(spans, source, 0..0);
        spans[source] = first..edges.len() as u32;
        Ok(())
    }
}

/// The search for one case. It can pause and go on.
struct Hunt {
    ground: Ground,
    starts: Vec<NodeId>,
    search: Search<()>,
    finder: CycleFinder,
    memory: Lease,
}

impl Hunt {
    fn new(
        conjuncts: &[Nnf],
        left: &Native<Bdd>,
        tableau: &mut Tableau,
        meter: &mut Meter,
    ) -> Metered<Self> {
        let ((start, fairness), mut ground) =
            (FairCondition::take_from(conjuncts, tableau, meter)?, Ground::default());
        let starts: Vec<NodeId> =
            left.nba.initial.iter().map(|&state| ground.nodes.intern((state, start))).collect();
        let (search, finder) = (Search::new(starts.clone()), CycleFinder::new(fairness));
        Ok(Self { ground, starts, search, finder, memory: meter.lease() })
    }

    fn turn(
        &mut self,
        left: &Native<Bdd>,
        tableau: &mut Tableau,
        work: u64,
        meter: &mut Meter,
    ) -> Metered<Catch> {
        let (end, entered, mut shared) =
            (meter.work().saturating_add(work), self.search.entered(), meter.lease());
        let catch = loop {
            let sight = Sight::Only(&self.finder.fairness.variables);
            let mut graph = Expanding { ground: &mut self.ground, left, tableau, sight };
            let event = self.search.next(
                &mut graph,
                end.min((meter.work() / STRIDE + 1) * STRIDE),
                meter,
            )?;
            let (search, ground) = (&self.search, &self.ground);
            let inner = |nodes: &[NodeId], is_inside: &dyn Fn(NodeId) -> bool| -> Vec<JointEdge> {
                nodes
                    .iter()
                    .flat_map(|&node| ground.edges_from(node))
                    .filter(|edge| is_inside(edge.target))
                    .copied()
                    .collect()
            };
            let parts = match event {
                Event::Finished => break Catch::Nothing,
                Event::Empty if search.component_marks().first_accepts() => {
                    vec![inner(search.component(), &|node| search.in_component(node))]
                }
                Event::Empty | Event::Accepting => continue,
                Event::Paused => {
                    self.memory.resize(ground.bytes() + search.bytes())?;
                    shared.resize(tableau.bytes())?;
                    if meter.work() < end {
                        continue;
                    }
                    let edges = inner(search.live(), &|node| search.is_live(node));
                    cyclic_parts(&edges, |edge| (edge.source, edge.target), meter)?
                }
            };
            let _memory = meter.hold(parts.iter().map(bytes_of).sum())?;
            let mut cycles =
                parts.iter().map(|part| self.finder.find(part, &left.marking, tableau, meter));
            match cycles.find_map(Result::transpose).transpose()? {
                Some(cycle) => break Catch::Word(self.word(cycle, tableau, meter)?),
                None if event == Event::Paused => break Catch::NotYet,
                None => {}
            }
        };
        meter.record(self.search.entered() - entered, 0);
        Ok(catch)
    }

    fn word(
        &self,
        cycle: Vec<(JointEdge, Bdd)>,
        tableau: &mut Tableau,
        meter: &mut Meter,
    ) -> Metered<Lasso<Valuation>> {
        let anchor = cycle[0].0.source;
        let edges_from = |node| {
            self.ground.edges_from(node).iter().map(|&edge| ((edge, Bdd::TRUE), edge.target))
        };
        let prefix = match self.starts.contains(&anchor) {
            true => Vec::new(),
            false => shortest_path(&self.starts, edges_from, |_, target| target == anchor, meter)?,
        };
        let mut letter = |(edge, within): (JointEdge, Bdd)| {
            let allowed =
                tableau.letters(self.ground.nodes[edge.source].1, edge.step.duties, meter)?;
            let guards = tableau.guards();
            let letters = guards.diagram.any(&mut [!allowed, !edge.label, !within], meter)?;
            Ok(guards.sample(!letters))
        };
        let [prefix, cycle] = [prefix, cycle]
            .map(|part| part.into_iter().map(&mut letter).collect::<Metered<Vec<_>>>());
        Ok(Lasso { prefix: prefix?, cycle: cycle? })
    }
}
