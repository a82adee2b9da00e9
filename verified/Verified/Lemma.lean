import Verified.Spec
import Std.Data.HashMap
/-! What a lemma says, in the terms of docs/internals/certificates.md. Nothing is assumed of these data, so
their reader need not be trusted. A number that is out of range gives a default. -/

structure Group where
  start : Nat
  split : Nat
  stop : Nat

structure Team where
  members : Array Nat
  /-- Positions and groups by their names. -/
  threads : List (Nat × Nat)
  groups : List (Nat × Group)
  /-- In the graph of runs, the vertex of its first member. -/
  firstVertex : Nat
  deriving Inhabited

structure Entry where
  parent : Nat
  edge : Nat
  isStarred : Bool
  deriving Inhabited

structure Step where
  source : Nat
  target : Nat
  entries : Array Entry
  deriving Inhabited

structure Node where
  state : Nat
  team : Nat
  /-- The steps for each edge of the state. -/
  answers : Array (List Nat)
  deriving Inhabited

structure Lemma where
  teams : Array Team
  steps : Array Step
  nodes : Array Node
  /-- The names that occur. -/
  threadNames : List Nat
  groupNames : List Nat
  /-- The node with a state and a team. -/
  find : Nat → Nat → Nat

@[inline] def Automaton.edge (A : Automaton) (state place : Nat) : Edge := (A.edgesOf state).getD place default

theorem Automaton.edge_mem {A : Automaton} {state place : Nat} (small : place < (A.edgesOf state).size) :
    A.edge state place ∈ A.edgesOf state := by
  simp [edge, small]

theorem Automaton.exists_place {A : Automaton} {state : Nat} {e : Edge} (h : e ∈ A.edgesOf state) :
    ∃ place < (A.edgesOf state).size, A.edge state place = e :=
  let ⟨place, small, found⟩ := Array.mem_iff_getElem.1 h
  ⟨place, small, by simp [edge, small, found]⟩

@[inline] def Team.size (team : Team) : Nat := team.members.size

@[inline] def Team.member (team : Team) (position : Nat) : Nat := team.members.getD position 0

/-- A step with its two teams. -/
structure Move where
  source : Team
  target : Team
  entries : Array Entry

namespace Move
variable (m : Move) (Y : Automaton) (position : Nat)

@[inline] def entry : Entry := m.entries.getD position default

@[inline] def parent : Nat := (m.entry position).parent

/-- The edge by which the member at this position is entered. -/
@[inline] def edge : Edge := Y.edge (m.source.member (m.parent position)) (m.entry position).edge

def Admits (a : Letter) : Prop := ∀ j ∈ List.range m.target.size, (m.edge Y j).label.Admits a

end Move

namespace Lemma
variable (L : Lemma)

@[inline] def team (number : Nat) : Team := L.teams.getD number default
@[inline] def step (number : Nat) : Step := L.steps.getD number default
@[inline] def node (number : Nat) : Node := L.nodes.getD number default

@[inline] def move (step : Nat) : Move :=
  let step := L.step step
  ⟨L.team step.source, L.team step.target, step.entries⟩

end Lemma
