import Verified.Means
import Verified.Temporal
/-! Numbers the subformulas that a tableau may speak of, as docs/internals/certificates.md says.

A formula's *expansion* is a diagram over the propositions and over "this subformula holds next".
Subformulas with one expansion share a number. The numbering is not trusted: whichever subformula
a number stands for, the rules are proved about that one. -/

/-- A numbered subformula, or its negation. -/
structure Literal (P : Property) where
  /-- A variable of its own. -/
  now : Means P
  next : Means fun w i => P w (i + 1)
  expansion : Means P

/-- The literal serves every property with the same expansion. -/
def Literal.reused {P Q : Property} (l : Literal P) (f : Means Q) (same : l.expansion.1 = f.1) : Literal Q :=
  have alike (w i) : P w i ↔ Q w i := by rw [← l.expansion.2, same, f.2]
  ⟨l.now.cast alike, l.next.cast fun w i => alike w (i + 1), f⟩

structure Subformula where
  formula : Formula
  literal : Literal formula.Holds

structure Until where
  (left goal : Formula)
  ofLeft : Means left.Holds
  ofGoal : Means goal.Holds
  expansion : Means (left.strongUntil goal).Holds

structure Closure where
  /-- Subformula `k` is at `2k`, and its negation at `2k + 1`. -/
  literals : Array Subformula := #[]
  byExpansion : Std.HashMap Nat Subformula := {}
  /-- By their numbers, and by their operands. -/
  untils : Std.HashMap Nat Until := {}
  byOperands : Std.HashMap (Nat × Nat) Until := {}

abbrev Numbering := StateT Closure Check

namespace Closure

def literal (C : Closure) (code : Nat) : Subformula :=
  C.literals.getD code ⟨.constant true, .constant true, .constant true, .constant true⟩

def «until» (C : Closure) (number : Nat) : Until :=
  C.untils.getD number ⟨.constant true, .constant false, .constant true, .constant false,
    (Means.constant false).cast (by simp [Formula.Holds])⟩

/-- Gives `f` the next number. Returns its literal, and that of its negation. -/
def add (f : Formula) (next : Means fun w i => f.Holds w (i + 1)) (expansion : Means f.Holds) :
    Numbering (Literal f.Holds × Literal f.not.Holds) := do
  let plain : Literal f.Holds := ⟨← Means.fresh f, next, expansion⟩
  let negated : Literal f.not.Holds := ⟨← plain.now.not, ← next.not, ← expansion.not⟩
  modify fun C => [Subformula.mk f plain, ⟨f.not, negated⟩].foldl (init := C) fun C new =>
    { C with literals := C.literals.push new, byExpansion := C.byExpansion.insertIfNew new.literal.expansion.1.id new }
  return (plain, negated)

def freshNext (f : Formula) : Check (Means fun w i => f.Holds w (i + 1)) :=
  return (← Means.fresh f.next).cast fun _ _ => Formula.holds_next

/-- Of a new formula and its negation, the one that is false where all variables are gets the number. -/
def number (f : Formula) (expansion : Means f.Holds) : Numbering (Literal f.Holds) := do
  if let some known := (← get).byExpansion[expansion.1.id]? then
    if let isTrue same := same known.literal.expansion.1 expansion.1 then return known.literal.reused expansion same
  if !expansion.1.lowest then return (← add f (← freshNext f) expansion).1
  let (_, twice) ← add f.not (← freshNext f.not) (← expansion.not)
  have alike (w i) : f.not.not.Holds w i ↔ f.Holds w i := Classical.not_not
  return ⟨twice.now.cast alike, twice.next.cast fun w i => alike w (i + 1), expansion⟩

def strongUntil (f g : Formula) (left : Means f.Holds) (goal : Means g.Holds) :
    Numbering (Means (f.strongUntil g).Holds) := do
  let key := (left.1.id, goal.1.id)
  if let some known := (← get).byOperands[key]? then
    if let (isTrue sameLeft, isTrue sameGoal) := (same known.ofLeft.1 left.1, same known.ofGoal.1 goal.1) then
      return known.expansion.cast fun w i => by
        simp only [Formula.Holds, ← known.ofLeft.2, ← known.ofGoal.2, sameLeft, sameGoal, left.2, goal.2]
  let next ← freshNext (f.strongUntil g)
  let expansion := (← goal.or (← left.and next)).cast fun _ _ => Formula.holds_strongUntil.symm
  let new : Until := ⟨f, g, left, goal, expansion⟩
  modify fun C =>
    { C with untils := C.untils.insert (C.literals.size / 2) new, byOperands := C.byOperands.insert key new }
  discard (add (f.strongUntil g) next expansion)
  return expansion

def eventually (f : Formula) (goal : Means f.Holds) : Numbering (Means f.eventually.Holds) :=
  return (← strongUntil (.constant true) f (.constant true) goal).cast fun _ _ => Formula.holds_eventually.symm

def within (f : Formula) (expansion : Means f.Holds) :
    (first more : Nat) → Numbering (Means (f.within first more).Holds)
  | 0, 0 => pure (expansion.cast fun _ _ => Formula.holds_within_zero.symm)
  | 0, more + 1 => do
    let later ← number _ (← within f expansion 0 more)
    return (← expansion.or later.next).cast fun _ _ => Formula.holds_within_more.symm
  | first + 1, more => do
    let later ← number _ (← within f expansion first more)
    return later.next.cast fun _ _ => Formula.holds_within_later.symm

def expand : (f : Formula) → Numbering (Means f.Holds)
  | .constant value => pure (.constant value)
  | .proposition p => do return (← number (.proposition p) (← Means.proposition p)).expansion
  | .not f => do (← expand f).not
  | .and f g => do (← expand f).and (← expand g)
  | .iff f g => do (← expand f).iff (← expand g)
  | .eventually f => do eventually f (← expand f)
  | .within first more f => do within f (← expand f) first more
  | .strongUntil f g => do strongUntil f g (← expand f) (← expand g)
  | .strongRelease f g => do
    let (left, right) := (← expand f, ← expand g)
    return (← strongUntil g (f.and g) right (← left.and right)).cast fun _ _ => Formula.holds_strongRelease.symm

def leaf (f : Formula) : Numbering (Means f.Holds) := return (← number f (← expand f)).now

mutual
/-- `F f` and `F !f`, with the `F` moved into disjunctions. -/
def sometime : (f : Formula) → Numbering (Means f.eventually.Holds)
  | .not f => sometimeNot f
  | f => leaf f.eventually

def sometimeNot : (f : Formula) → Numbering (Means f.not.eventually.Holds)
  | .not f => return (← sometime f).cast (by simp [Formula.Holds])
  | .and f g => return (← (← sometimeNot f).or (← sometimeNot g)).cast fun _ _ => Formula.holds_eventually_not_and.symm
  | f => leaf f.not.eventually
end

/-- The Boolean structure at the top of a formula, over a variable for each subformula below it. -/
def skeleton : (f : Formula) → Numbering (Means f.Holds)
  | .constant value => pure (.constant value)
  | .not f => do (← skeleton f).not
  | .and f g => do (← skeleton f).and (← skeleton g)
  | .iff f g => do (← skeleton f).iff (← skeleton g)
  | .eventually f => sometime f
  | f => leaf f

/-- That the goal of an until holds only finitely often, by the variable of `F !F goal`. -/
def finitelyOften (u : Until) : Numbering (Means fun w _ => ¬ Often fun i => u.goal.Holds w i) := do
  let never ← eventually u.goal.eventually.not (← (← eventually u.goal u.ofGoal).not)
  return (← number _ never).now.cast fun _ _ => Formula.holds_eventually_never

end Closure
