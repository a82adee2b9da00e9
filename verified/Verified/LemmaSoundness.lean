import Verified.LemmaRules
/-! A valid lemma proves inclusion. The steps of the proof are those of docs/internals/certificates.md: a run of X gives a
path of nodes; some tracker is kept on it and yields an accepting branch; and a branch is a run of Y. -/

namespace Lemma
variable {L : Lemma} {X Y : Automaton} {w : Word}

/-- The nodes and steps that answer the edges of a run on `w`. -/
structure Path (L : Lemma) (X Y : Automaton) (w : Word) (edge : Nat → Edge) where
  node : Nat → Nat
  step : Nat → Nat
  starts : ∀ state ∈ (L.team (L.node (node 0)).team).members, state ∈ Y.initial
  isArc : ∀ i, ⟨node i, node (i + 1), edge i, step i, (L.effects Y).getD (step i) default⟩ ∈
    L.graphOfNodes X (L.effects Y)
  admits : ∀ i, (L.move (step i)).Admits Y (w i)

namespace Valid
variable (valid : L.Valid X Y)
include valid

theorem start {state : Nat} (initial : state ∈ X.initial) :
    ∃ n < L.nodes.size, (L.node n).state = state ∧ ∀ q ∈ (L.team (L.node n).team).members, q ∈ Y.initial := by
  have := List.all_eq_true.1 valid.rule2 state initial
  simp only [starts, Std.HashSet.contains_ofList, List.contains_iff_mem, Array.mem_toList_iff, Array.mem_map,
    Array.mem_filter, Array.mem_range, Bool.and_eq_true, Array.all_eq_true'] at this
  obtain ⟨n, ⟨small, -, initial⟩, isState⟩ := this
  exact ⟨n, small, isState, initial⟩

theorem entry {s j : Nat} (isStep : s < L.steps.size) (isMember : j < (L.move s).target.size) :
    (L.move s).parent j < (L.move s).source.size ∧
    (L.move s).edge Y j ∈ Y.edgesOf ((L.move s).source.member ((L.move s).parent j)) ∧
    ((L.move s).edge Y j).target = (L.move s).target.member j := by
  have := valid.rule3
  simp only [Lemma.rule3, allBelow_iff, Bool.and_eq_true, decide_eq_true_eq, beq_iff_eq] at this
  obtain ⟨⟨parent, isEdge⟩, target⟩ := this s isStep j isMember
  exact ⟨parent, Automaton.edge_mem isEdge, target⟩

theorem arc {arc : NodeArc} (isArc : arc ∈ L.graphOfNodes X (L.effects Y)) :
    arc.step < L.steps.size ∧ arc.target < L.nodes.size ∧
    (L.step arc.step).source = (L.node arc.source).team ∧
    (L.step arc.step).target = (L.node arc.target).team ∧
    (L.node arc.target).state = arc.edge.target := by
  simpa [and_assoc] using Array.all_eq_true'.1 valid.rule6 arc isArc

/-- Rule 2 gives the first node, rule 7 a step for each edge, and rule 6 the next node. -/
theorem path {state : Nat → Nat} {edge : Nat → Edge} (initial : state 0 ∈ X.initial)
    (isRun : ∀ i, edge i ∈ X.edgesOf (state i) ∧ (edge i).label.Admits (w i) ∧ (edge i).target = state (i + 1)) :
    Nonempty (Path L X Y w edge) := by
  obtain ⟨first, isNode, isStart, starts⟩ := valid.start initial
  obtain ⟨node, step, rfl, follows⟩ := dependent_choice
    (fun i n => n < L.nodes.size ∧ (L.node n).state = state i)
    (fun i n s next => ⟨n, next, edge i, s, (L.effects Y).getD s default⟩ ∈ L.graphOfNodes X (L.effects Y) ∧
      (L.move s).Admits Y (w i))
    first ⟨isNode, isStart⟩ fun i n ⟨isNode, isState⟩ => by
      obtain ⟨place, small, isEdge⟩ := Automaton.exists_place (isState ▸ (isRun i).1)
      obtain ⟨s, isAnswer, admits⟩ := valid.rule7 n isNode place small w i (isEdge ▸ (isRun i).2.1)
      have isArc : ⟨n, L.find (edge i).target (L.step s).target, edge i, s, (L.effects Y).getD s default⟩ ∈
          L.graphOfNodes X (L.effects Y) := by
        simp only [graphOfNodes, Array.mem_flatMap, Array.mem_range, List.mem_toArray, List.mem_flatMap, List.mem_map,
          List.mem_range]
        exact ⟨n, isNode, place, small, s, isAnswer, by rw [isEdge]⟩
      obtain ⟨-, isNext, -, -, target⟩ := valid.arc isArc
      exact ⟨s, _, ⟨isNext, target.trans (isRun i).2.2⟩, isArc, admits⟩
  exact ⟨node, step, starts, fun i => (follows i).2.1, fun i => (follows i).2.2⟩

variable {edge : Nat → Edge} (p : Path L X Y w edge)

theorem isStep (i : Nat) : p.step i < L.steps.size := (valid.arc (p.isArc i)).1

theorem source (i : Nat) : (L.move (p.step i)).source = L.team (L.node (p.node i)).team :=
  congrArg L.team (valid.arc (p.isArc i)).2.2.1

def play : Play where
  move i := L.move (p.step i)
  linked i := (valid.source p (i + 1)).trans (congrArg L.team (valid.arc (p.isArc i)).2.2.2.1).symm
  parents i _ isMember := (valid.entry (valid.isStep p i) isMember).1

/-- By rule 3, a branch is a run. -/
theorem accepts_of_branch {branch : Nat → Nat} (isBranch : (valid.play p).IsBranch branch)
    (accepting : Y.acceptance.Holds fun i => ((L.move (p.step i)).edge Y (branch (i + 1))).marks) : Y.Accepts w := by
  have entry (i : Nat) := valid.entry (valid.isStep p i) (isBranch i).1
  have parent (i : Nat) : (L.move (p.step i)).parent (branch (i + 1)) = branch i := (isBranch i).2
  have linked (i : Nat) : (L.move (p.step (i + 1))).source = (L.move (p.step i)).target := (valid.play p).linked i
  simp only [parent] at entry
  refine ⟨fun i => (L.move (p.step i)).source.member (branch i), _, p.starts _ ?_, accepting, fun i =>
    ⟨(entry i).2.1, p.admits i _ (List.mem_range.2 (isBranch i).1), by simp only [(entry i).2.2, linked]⟩⟩
  have small : branch 0 < (L.move (p.step 0)).source.members.size := (entry 0).1
  simp [← valid.source p 0, Team.member, small]

/-- By rule 4, a branch with infinitely many stars accepts. -/
theorem accepting_of_stars {branch : Nat → Nat} (isBranch : (valid.play p).IsBranch branch)
    (stars : Often fun i => ((L.move (p.step i)).entry (branch (i + 1))).isStarred = true) :
    Y.acceptance.Holds fun i => ((L.move (p.step i)).edge Y (branch (i + 1))).marks := by
  have isPath : IsPath fun i => (L.move (p.step i)).arc Y (branch (i + 1)) := fun i => by
    have parent : (L.move (p.step (i + 1))).parent (branch (i + 1 + 1)) = branch (i + 1) := (isBranch (i + 1)).2
    have linked : (L.move (p.step (i + 1))).source = (L.move (p.step i)).target := (valid.play p).linked i
    simp only [Arc.source, Arc.target, Move.arc, parent, linked]
  have := valid.rule4 _ isPath fun i => by
    simp only [graphOfRuns, Array.mem_flatMap, Array.mem_map, Array.mem_range]
    exact ⟨_, valid.isStep p i, _, (isBranch i).1, rfl⟩
  simpa [breaksRule4, Condition.Holds, Move.arc, stars] using this

/-- By rule 8, a thread accepts or a group flashes for ever. Either yields an accepting branch. -/
theorem accepting_branch (accepting : X.acceptance.Holds fun i => (edge i).marks) :
    ∃ branch, (valid.play p).IsBranch branch ∧
      Y.acceptance.Holds fun i => ((L.move (p.step i)).edge Y (branch (i + 1))).marks := by
  have effect (i : Nat) : (L.effects Y).getD (p.step i) default = (L.move (p.step i)).effect Y := by
    simp [effects, valid.isStep p i]
  have succeeds := valid.rule8 (fun i => ⟨p.node i, p.node (i + 1), edge i, p.step i, (L.move (p.step i)).effect Y⟩)
    (fun _ => rfl) fun i => by simpa only [effect] using p.isArc i
  simp only [breaksRule8, threadFails, groupFails, Condition.Holds, Condition.holds_ofAcceptance, accepting, true_and,
    Condition.holds_all, Condition.holds_negation, Classical.not_and_iff_not_or_not, Classical.not_forall, not_or,
    Classical.not_not, Option.isNone_iff_eq_none, beq_iff_eq] at succeeds
  obtain ⟨name, -, kept, accepts⟩ | ⟨name, -, kept, flashes⟩ := succeeds
  · obtain ⟨branch, isBranch, same⟩ := (valid.play p).thread_branch (Y := Y) (name := name)
      (marks := fun i => (((L.move (p.step i)).effect Y).threads.lookup name).getD []) <|
      (not_often.1 kept).imp fun i kept => by
        obtain ⟨marks, found⟩ := Option.ne_none_iff_exists'.1 kept
        exact found ▸ Move.of_lookup_filterMap found
    exact ⟨branch, isBranch, (Acceptance.holds_congr same _).1 accepts⟩
  · obtain ⟨branch, isBranch, stars⟩ := (valid.play p).group_branch (name := name)
      ((not_often.1 kept).imp fun _ kept => (Option.ne_none_iff_exists'.1 kept).imp fun _ => Move.of_lookup_filterMap)
      (flashes.imp (.of_always fun _ => Move.of_lookup_filterMap))
    exact ⟨branch, isBranch, valid.accepting_of_stars p isBranch stars⟩

theorem sound : X.Accepts w → Y.Accepts w := fun ⟨_, _, initial, accepting, isRun⟩ =>
  let ⟨p⟩ := valid.path initial isRun
  let ⟨_, isBranch, accepts⟩ := valid.accepting_branch p accepting
  valid.accepts_of_branch p isBranch accepts

end Valid
end Lemma
