//! Writes the unfolding of a strategy down as a lemma about the automata as they were read.

use super::sides::Sides;
use super::strategy::{Cue, RosterMember, Stance};
use super::unfolding::Playbook;
use crate::automaton::StateId;
use crate::budget::{Meter, Metered};
use crate::certificate::{Lemma, StepId, TeamId};
use crate::graph::NodeId;
use crate::limit::Limit;
use crate::store::{HashIndex, Id, Interner, KeyHash, Rows};

/// The team without members. It goes beside the states of A that accept no word.
const NOBODY: Option<Stance> = None;

pub(super) fn transcribe<'a>(
    playbook: Playbook<'a>,
    sides: &'a Sides<'a>,
    meter: &mut Meter,
) -> Metered<Lemma> {
    let mut transcript = Transcript {
        playbook,
        sides,
        lemma: Lemma::default(),
        stances: Interner::default(),
        rosters: Rows::default(),
        moves: Interner::default(),
        step_of_move: Vec::new(),
        distinct_steps: HashIndex::default(),
        queue: Vec::new(),
    };
    transcript.add_starts();
    let mut memory = meter.lease();
    while let Some(&(state, team, node)) = transcript.queue.get(transcript.lemma.answers.len()) {
        transcript.add_answers(state, team, node, meter)?;
        Limit::CertificateSize.admit(transcript.lemma.size())?;
        memory.resize(
            2 * transcript.lemma.bytes() + transcript.rosters.bytes() + transcript.moves.bytes(),
        )?;
    }
    Ok(transcript.lemma)
}

struct Transcript<'a> {
    playbook: Playbook<'a>,
    sides: &'a Sides<'a>,
    lemma: Lemma,
    stances: Interner<TeamId, Option<Stance>>,
    rosters: Rows<TeamId, RosterMember>,
    moves: Interner<usize, (TeamId, Cue, TeamId)>,
    step_of_move: Vec<StepId>,
    /// Moves on different letters often take the same edges.
    distinct_steps: HashIndex,
    /// For each node of the lemma: its state as it was read, its team, and its node of the playbook.
    queue: Vec<(StateId, TeamId, Option<NodeId>)>,
}

impl Transcript<'_> {
    fn add_starts(&mut self) {
        let left = &self.sides.left;
        let mut is_useful = vec![false; left.party.automaton.state_count()];
        for start in self.playbook.starts.clone() {
            let state = left.origin(self.playbook.positions[start].0);
            is_useful[state] = true;
            self.add_node(state, Some(start));
        }
        for state in left.party.automaton.initial.iter().map(|start| start.single()) {
            if !is_useful[state] {
                self.add_node(state, None);
            }
        }
    }

    /// Returns the node's team.
    fn add_node(&mut self, state: StateId, node: Option<NodeId>) -> TeamId {
        let node = node.map(|node| self.playbook.resolved(node));
        let team = self.team(node.map_or(NOBODY, |node| Some(self.playbook.positions[node].1)));
        if self.lemma.nodes.intern((self.sides.left.party.number(state), team)).index()
            == self.queue.len()
        {
            self.queue.push((state, team, node));
        }
        team
    }

    fn team(&mut self, stance: Option<Stance>) -> TeamId {
        let team = self.stances.intern(stance);
        if team.index() == self.rosters.len() {
            let mut roster =
                stance.map(|stance| self.playbook.strategy.roster(stance)).unwrap_or_default();
            roster.trackers.sort_unstable_by_key(|tracker| tracker.name);
            let right = self.sides.right.party;
            self.lemma
                .members
                .push_row(roster.members.iter().map(|member| right.number(member.origin)));
            self.lemma.trackers.push_row(roster.trackers);
            self.rosters.push_row(roster.members);
        }
        team
    }

    fn add_answers(
        &mut self,
        state: StateId,
        team: TeamId,
        node: Option<NodeId>,
        meter: &mut Meter,
    ) -> Metered<()> {
        let left = &self.sides.left;
        let replies = node.map_or(Vec::new(), |node| self.playbook.replies(node).to_vec());
        let (mut replies, mut steps) = (replies.into_iter().peekable(), Vec::new());
        for (place, edge) in (0..).zip(&left.party.automaton.edges[state]) {
            let target = edge.destination.single();
            while let Some(reply) = replies.next_if(|reply| reply.place == place) {
                let next = self.add_node(target, Some(reply.next));
                steps.push(self.step(team, reply.cue, next, meter)?);
            }
            if steps.is_empty() && !left.letters[edge.label].is_empty() {
                let nobody = self.add_node(target, None);
                steps.push(self.step(team, Cue::new(0), nobody, meter)?);
            }
            meter.tick(4 + 16 * steps.len())?;
            steps.sort_unstable();
            steps.dedup();
            steps
                .drain(..)
                .map(Some)
                .chain([None])
                .for_each(|answer| self.lemma.answers.push(answer));
        }
        self.lemma.answers.end_row();
        Ok(())
    }

    fn step(&mut self, from: TeamId, cue: Cue, to: TeamId, meter: &mut Meter) -> Metered<StepId> {
        if let Some(&known) = self.step_of_move.get(self.moves.intern((from, cue, to))) {
            return Ok(known);
        }
        let Self { lemma, rosters, .. } = self;
        let entries = match &rosters[to] {
            [] => Vec::new(),
            members => self.playbook.strategy.entries(&rosters[from], cue, members, meter)?,
        };
        let is_same =
            |at: usize| lemma.steps[at] == [from, to] && lemma.entries[StepId::new(at)] == entries;
        let step = self.distinct_steps.find_or_insert(
            KeyHash::of(&([from, to], &entries)),
            is_same,
            lemma.steps.len(),
        );
        if step == lemma.steps.len() {
            lemma.steps.push([from, to]);
            lemma.entries.push_row(entries);
        }
        self.step_of_move.push(StepId::new(step));
        Ok(StepId::new(step))
    }
}
