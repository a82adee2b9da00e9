import Verified.Tableau
/-! The rules of a case, numbered as in docs/internals/certificates.md, and their checking. -/

/-- A test of a proposition, by its number in the closure. `low` and `high` are earlier tests. -/
structure Test where
  (number low high : Nat)

/-- The labels of `false`, `true` and the tests. Their keys are odd, and those of automata even. -/
def Closure.labels (C : Closure) (tests : Array Test) : Option (Array Label) :=
  tests.foldlM (init := #[.constant false, .constant true]) fun labels test => do
    let .proposition p := (← C.literals[2 * test.number]?).formula | none
    let either := Label.or (.and (.proposition p) labels[test.high]!) (.and (.not (.proposition p)) labels[test.low]!)
    labels.push (.shared (2 * labels.size + 1) either)

def Fact.diagram (C : Closure) : (fact : Fact) → Check (Means (fact.Holds C))
  | .promise k => do (C.until k).expansion.and (← (C.until k).ofGoal.not)
  | .goal k true => pure ((C.until k).ofGoal.cast (by simp [Holds]))
  | .goal k false => return (← (C.until k).ofGoal.not).cast (by simp [Holds])

def Recurrence.diagram (C : Closure) (r : Recurrence) : Check (Means fun w _ => r.Holds C w) := do
  let (finite, after) ← (Closure.finitelyOften (C.until r.number)).run C
  discard (require (after.literals.size = C.literals.size) "rule 9")
  if isOften : r.isOften then return (← finite.not).cast (by simp [Holds, isOften])
  else return finite.cast (by simp [Holds, isOften])

namespace Case
variable (c : Case) (C : Closure) (A : Automaton) (label : Nat → Label)

def rule9 : Bool :=
  let areLiterals (codes : List Nat) := codes.all (· < C.literals.size)
  areLiterals c.literals && c.clauses.all (·.all (C.untils.contains ·.number)) &&
  c.states.all fun s => areLiterals s.literals && s.edges.all (·.all (·.facts.all (C.untils.contains ·.number)))

/-- For rule 10. -/
def diagram : Check (Means (c.Holds C)) := do
  let literals ← Means.all c.literals fun code => pure (C.literal code).literal.now
  literals.andAll (fun clause => Means.any clause (Recurrence.diagram C)) c.clauses

def rule11 : Bool := A.initial.all (Std.HashSet.ofList ((c.initial A).map fun s => (c.state s).state)).contains

def rule12 : Bool := c.states.all fun s => s.state < A.edges.size && s.edges.size == (A.edgesOf s.state).size

def rule13 : Bool := (List.range c.states.size).all fun s =>
  (List.range (A.edgesOf (c.state s).state).size).all fun place => (c.edges s place).all fun e =>
    e.target < c.states.size && (c.state e.target).state == (A.edge (c.state s).state place).target

/-- Whether the edge may be taken at this position. -/
def Allows (e : TableauEdge) : Property := fun w i =>
  ((label e.test).Admits (w i) ∧ C.AllHold (c.state e.target).literals w (i + 1)) ∧ ∀ fact ∈ e.facts, fact.Holds C w i

def Rule14 : Prop := ∀ s < c.states.size, ∀ place < (A.edgesOf (c.state s).state).size, ∀ w i,
  (A.edge (c.state s).state place).label.Admits (w i) ∧ C.AllHold (c.state s).literals w i →
    ∃ e ∈ c.edges s place, c.Allows C label e w i

def checkRule14 : Check (PLift (c.Rule14 C A label)) := do
  let dutiesOf (s : Nat) : Check (Means fun w i => C.AllHold (c.state s).literals w (i + 1)) :=
    Means.all (c.state s).literals fun code => pure (C.literal code).literal.next
  let duties ← Memo.fill c.states.size dutiesOf
  let allowed (e : TableauEdge) : Check (Means (c.Allows C label e)) := do
    (← (← (label e.test).diagram).and (← duties.get dutiesOf e.target)).andAll (Fact.diagram C) e.facts
  forAllBelow _ fun s => do
    let expansion : Means (C.AllHold (c.state s).literals) ←
      Means.all (c.state s).literals fun code => pure (C.literal code).literal.expansion
    forAllBelow _ fun place => do
      let demand ← (← (A.edge (c.state s).state place).label.diagram).and expansion
      demand.covered allowed "rule 14" (c.edges s place)

/-- Rules 9 and 12 are not among these, since soundness does not need them: a number that is out of range stands for
a default, and an edge without a list has no edge of the tableau for rule 14. -/
structure Valid : Prop where
  rule11 : c.rule11 A
  rule13 : c.rule13 A
  rule14 : c.Rule14 C A label

def check : Check (PLift (c.Valid C A label)) := do
  let ⟨rule11⟩ ← require (c.rule11 A) "rule 11"
  discard (require (c.rule12 A) "rule 12")
  let ⟨rule13⟩ ← require (c.rule13 A) "rule 13"
  let ⟨rule14⟩ ← c.checkRule14 C A label
  return ⟨{ rule11, rule13, rule14 }⟩

end Case
