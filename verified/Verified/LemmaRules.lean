import Verified.Cycles
import Verified.Means
import Verified.Trackers
/-! The rules of a lemma, numbered as in docs/internals/certificates.md, and their checking. -/

/-- An arc of the graph of runs. -/
structure RunArc where
  (source target : Nat)
  marks : List Nat
  isStarred : Bool

/-- An arc of the graph of nodes. -/
structure NodeArc where
  (source target : Nat)
  edge : Edge
  step : Nat
  effect : Effect

instance : Arc RunArc := ⟨(·.source), (·.target)⟩
instance : Arc NodeArc := ⟨(·.source), (·.target)⟩

@[inline] def Move.arc (m : Move) (Y : Automaton) (j : Nat) : RunArc :=
  ⟨m.source.firstVertex + m.parent j, m.target.firstVertex + j, (m.edge Y j).marks, (m.entry j).isStarred⟩

namespace Lemma
variable (L : Lemma) (X Y : Automaton)

def rule1 : Bool := L.teams.all fun team => team.members.all (· < Y.edges.size)

/-- The states of the nodes whose teams have only initial states. -/
def starts : Std.HashSet Nat :=
  let (wanted, initial) := (Std.HashSet.ofList X.initial, Std.HashSet.ofList Y.initial)
  let nodes := (Array.range L.nodes.size).filter fun n =>
    wanted.contains (L.node n).state && (L.team (L.node n).team).members.all initial.contains
  .ofList (nodes.map fun n => (L.node n).state).toList

def rule2 : Bool := X.initial.all (L.starts X Y).contains

def rule3 : Bool := allBelow L.steps.size fun s =>
  let m := L.move s
  allBelow m.target.size fun j =>
    m.parent j < m.source.size &&
    (m.entry j).edge < (Y.edgesOf (m.source.member (m.parent j))).size &&
    (m.edge Y j).target == m.target.member j

def graphOfRuns : Array RunArc := (Array.range L.steps.size).flatMap fun s =>
  let m := L.move s
  (Array.range m.target.size).map (m.arc Y)

def breaksRule4 : Condition RunArc :=
  .and (.inf (·.isStarred)) (Condition.ofAcceptance (·.marks) Y.acceptance).negation

def rule5 : Bool := L.nodes.all fun node =>
  node.state < X.edges.size && node.answers.size == (X.edgesOf node.state).size

@[inline] def answers (n place : Nat) : List Nat := (L.node n).answers.getD place []

def effects : Array Effect := (Array.range L.steps.size).map fun s => (L.move s).effect Y

def graphOfNodes (effects : Array Effect) : Array NodeArc := (Array.range L.nodes.size).flatMap fun n =>
  List.toArray <| (List.range (X.edgesOf (L.node n).state).size).flatMap fun place =>
    let edge := X.edge (L.node n).state place
    (L.answers n place).map fun s => ⟨n, L.find edge.target (L.step s).target, edge, s, effects.getD s default⟩

def rule6 (arcs : Array NodeArc) : Bool := arcs.all fun arc =>
  arc.step < L.steps.size &&
  arc.target < L.nodes.size &&
  (L.step arc.step).source == (L.node arc.source).team &&
  (L.step arc.step).target == (L.node arc.target).team &&
  (L.node arc.target).state == arc.edge.target

def Rule7 : Prop := ∀ n < L.nodes.size, ∀ place < (X.edgesOf (L.node n).state).size, ∀ (w : Word) i,
  (X.edge (L.node n).state place).label.Admits (w i) → ∃ s ∈ L.answers n place, (L.move s).Admits Y (w i)

def checkRule7 : Check (PLift (L.Rule7 X Y)) := do
  let guardOf (s : Nat) : Check (Means fun w i => (L.move s).Admits Y (w i)) :=
    let m := L.move s
    Means.all (List.range m.target.size) fun j => (m.edge Y j).label.diagram
  let guards ← Memo.fill L.steps.size guardOf
  forAllBelow _ fun n => forAllBelow _ fun place => do
    (← (X.edge (L.node n).state place).label.diagram).covered (guards.get guardOf) "rule 7" (L.answers n place)

def threadFails (name : Nat) : Condition NodeArc :=
  .or (.inf fun a => (a.effect.threads.lookup name).isNone)
    (Condition.ofAcceptance (fun a => (a.effect.threads.lookup name).getD []) Y.acceptance).negation

def groupFails (name : Nat) : Condition NodeArc :=
  .or (.inf fun a => (a.effect.groups.lookup name).isNone) (.fin fun a => a.effect.groups.lookup name == some true)

def breaksRule8 : Condition NodeArc :=
  .and (.ofAcceptance (·.edge.marks) X.acceptance)
    (.and (.all (threadFails Y) L.threadNames) (.all groupFails L.groupNames))

/-- Rules 1 and 5 are not among these, since soundness does not need them: a member that is no state has no
edge for rule 3, and an edge without a list has no step for rule 7. -/
structure Valid : Prop where
  rule2 : L.rule2 X Y
  rule3 : L.rule3 Y
  rule4 : Refuted (L.graphOfRuns Y) (breaksRule4 Y)
  rule6 : L.rule6 (L.graphOfNodes X (L.effects Y))
  rule7 : L.Rule7 X Y
  rule8 : Refuted (L.graphOfNodes X (L.effects Y)) (L.breaksRule8 X Y)

def check : Check (PLift (L.Valid X Y)) := do
  discard (require (L.rule1 Y) "rule 1")
  let ⟨rule2⟩ ← require (L.rule2 X Y) "rule 2"
  let ⟨rule3⟩ ← require (L.rule3 Y) "rule 3"
  let some ⟨rule4⟩ := refutation (L.graphOfRuns Y) (breaksRule4 Y) | throw (.invalid "rule 4")
  discard (require (L.rule5 X) "rule 5")
  let arcs := L.graphOfNodes X (L.effects Y)
  let ⟨rule6⟩ ← require (L.rule6 arcs) "rule 6"
  let ⟨rule7⟩ ← L.checkRule7 X Y
  let some ⟨rule8⟩ := refutation arcs (L.breaksRule8 X Y) | throw (.invalid "rule 8")
  return ⟨{ rule2, rule3, rule4, rule6, rule7, rule8 }⟩

end Lemma
