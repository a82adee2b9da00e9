import Verified.Key
import Verified.Spec
/-! Decision diagrams whose variables are formulas.

Each operation returns its result with a proof of what it means. Order and sharing matter only for
speed and for saying `valid` often enough, so the tables need no invariant: each hit is confirmed
by comparing pointers. -/

structure Variable where
  /-- Its place in the order. -/
  rank : Nat
  meaning : Formula
  deriving DecidableEq

inductive Diagram
  | leaf (value : Bool)
  | node (id : Nat) (test : Variable) (low high : Diagram)
  deriving DecidableEq

/-- Equality that takes one step for the same object. -/
@[inline] def same {α : Type} [DecidableEq α] (x y : α) : Decidable (x = y) :=
  withPtrEqDecEq x y fun _ => inferInstance

namespace Diagram

def Holds (w : Word) (i : Nat) : Diagram → Prop
  | leaf value => value = true
  | node _ test low high =>
    test.meaning.Holds w i ∧ high.Holds w i ∨ ¬ test.meaning.Holds w i ∧ low.Holds w i

def id : Diagram → Nat
  | leaf value => value.toNat
  | node id .. => id

/-- The earlier of `v` and the first variable of the diagram. -/
def earlier (v : Variable) : Diagram → Variable
  | node _ test .. => if test.rank < v.rank then test else v
  | leaf _ => v

def cofactor (v : Variable) (value : Bool) : Diagram → Diagram
  | f@(node _ test low high) =>
    match same test v with
    | isTrue _ => if value then high else low
    | isFalse _ => f
  | f => f

theorem holds_cofactor {w : Word} {i : Nat} {v : Variable} {value : Bool}
    (agrees : v.meaning.Holds w i ↔ value) (f : Diagram) : (f.cofactor v value).Holds w i ↔ f.Holds w i := by
  cases f with
  | leaf _ => rfl
  | node _ test _ _ =>
    simp only [cofactor]
    split
    · subst v; cases value <;> simp_all [Holds]
    · rfl

/-- Its value where every variable is false. -/
def lowest : Diagram → Bool
  | leaf value => value
  | node _ _ low _ => low.lowest

end Diagram

abbrev Property := Word → Nat → Prop

/-- A diagram that holds just where `P` does. -/
abbrev Means (P : Property) := {f : Diagram // ∀ w i, f.Holds w i ↔ P w i}

abbrev Choice (P Q R : Property) : Property := fun w i => P w i ∧ Q w i ∨ ¬ P w i ∧ R w i

abbrev Diagram.property (f : Diagram) : Property := fun w i => f.Holds w i

structure KnownChoice where
  (f g h : Diagram)
  result : Means (Choice f.property g.property h.property)

def mostNodes := 4194304

structure Tables where
  /-- The propositions that come first, and how many nodes there may be. -/
  order : Array Nat
  nodeLimit : Nat
  nodes : Std.HashMap Key Diagram := {}
  choices : Std.HashMap Key KnownChoice := {}
  labels : Std.HashMap Nat (Σ l : Label, Means fun w i => l.Admits (w i)) := {}
  /-- The ranks of the propositions, and how many ranks are taken. -/
  ranks : Std.HashMap Nat Nat := .ofList order.toList.zipIdx
  rankCount : Nat := order.size

inductive Failure
  | invalid (reason : String)
  | limit (what : String)
  deriving Inhabited

abbrev Check := EStateM Failure Tables

/-- `high` where the variable holds, and else `low`. -/
def Diagram.decide (v : Variable) (low high : Diagram) :
    Check (Means (Choice v.meaning.Holds high.property low.property)) := do
  if let isTrue _ := same low high then return ⟨low, by grind⟩
  let key : Key := ⟨(v.rank * mostNodes + low.id) * mostNodes + high.id⟩
  if let some known@h:(.node _ test knownLow knownHigh) := (← get).nodes[key]? then
    if let (isTrue _, isTrue _, isTrue _) := (same test v, same knownLow low, same knownHigh high) then
      return ⟨known, by subst_vars; exact fun _ _ => Iff.rfl⟩
  let id := (← get).nodes.size + 2
  if id ≥ (← get).nodeLimit then throw (.limit "decision nodes")
  let new := Diagram.node id v low high
  modify fun tables => { tables with nodes := tables.nodes.insert key new }
  return ⟨new, fun _ _ => Iff.rfl⟩

/-- If `f` then `g` else `h`, where that needs no new node. -/
@[inline] def Diagram.plainChoice : (f g h : Diagram) → Option (Means (Choice f.property g.property h.property))
  | .leaf value, g, h => some ⟨if value then g else h, by grind [Holds]⟩
  | f, .leaf true, .leaf false => some ⟨f, by grind [Holds]⟩
  | f, g, h =>
    match same g h, same f g, same f h with
    | isTrue _, _, _ => some ⟨g, by grind⟩
    | _, isTrue _, _ => if _ : h = .leaf false then some ⟨f, by grind [Holds]⟩ else none
    | _, _, isTrue _ => if _ : g = .leaf false then some ⟨g, by grind [Holds]⟩ else none
    | _, _, _ => none

/-- If `f` then `g` else `h`, by Shannon's expansion on the first variable. -/
partial def Diagram.choose (f g h : Diagram) : Check (Means (Choice f.property g.property h.property)) := do
  if let some result := plainChoice f g h then return result
  let key : Key := ⟨(f.id * 524287 + g.id) * 524287 + h.id⟩
  if let some ⟨knownF, knownG, knownH, result⟩ := (← get).choices[key]? then
    if let (isTrue _, isTrue _, isTrue _) := (same knownF f, same knownG g, same knownH h) then
      return ⟨result.1, by subst_vars; exact result.2⟩
  let v := h.earlier (g.earlier (f.earlier ⟨mostNodes * mostNodes, default⟩))
  let low ← choose (f.cofactor v false) (g.cofactor v false) (h.cofactor v false)
  let high ← choose (f.cofactor v true) (g.cofactor v true) (h.cofactor v true)
  let joined ← decide v low.1 high.1
  let result : Means (Choice f.property g.property h.property) := ⟨joined.1, fun w i => by
    simp only [joined.2, Choice, property, low.2, high.2]
    by_cases value : v.meaning.Holds w i
    · simp [value, holds_cofactor (value := true) (iff_of_true value rfl)]
    · simp [value, holds_cofactor (value := false) (iff_of_false value nofun)]⟩
  modify fun tables =>
    let choices := if tables.choices.size < mostNodes then tables.choices else {}
    { tables with choices := choices.insert key ⟨f, g, h, result⟩ }
  return result
