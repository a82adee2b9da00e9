import Verified.Order
import Verified.LemmaSoundness
import Verified.TableauSoundness
/-! Certificates for the four claims, and the theorem. -/

/-- What proves one inclusion. -/
inductive Direction
  | lemma (L : Lemma)
  | cases (tests : Array Test) (cases : List Case)

inductive Certificate
  | included (forth : Direction)
  | equivalent (forth back : Direction)
  | universal (forth : Direction)
  | empty (forth : Direction)

/-- ALL, with a loop for each of these labels. -/
def Automaton.everything (letters : List Label) : Automaton :=
  ⟨[0], #[(letters.map (Edge.mk · 0 [])).toArray], .constant true⟩

/-- NONE. -/
def Automaton.nothing : Automaton := ⟨[0], #[#[]], .constant false⟩

theorem Automaton.everything_accepts {letters : List Label} {w : Word}
    (spelt : ∀ i, ∃ l ∈ letters, l.Admits (w i)) : (everything letters).Accepts w :=
  ⟨fun _ => 0, fun i => ⟨(spelt i).choose, 0, []⟩, by simp [everything], rfl, fun i =>
    ⟨by simpa [everything, edgesOf] using (spelt i).choose_spec.1, (spelt i).choose_spec.2, rfl⟩⟩

theorem Automaton.nothing_rejects {w : Word} : ¬ nothing.Accepts w := fun ⟨_, _, _, accepts, _⟩ => nomatch accepts

namespace Language

/-- On the left, a language is what an automaton and a formula have in common. -/
def asLeft : Language → Automaton × Formula
  | automaton A => (A, .constant true)
  | formula f => (.everything [.constant true], f)

/-- On the right it is their union. -/
def asRight : Language → Automaton × Formula
  | automaton A => (A, .constant false)
  | formula f => (.nothing, f)

theorem has_asLeft {X : Language} {w : Word} (has : X.Has w) : X.asLeft.1.Accepts w ∧ X.asLeft.2.Holds w 0 := by
  cases X with
  | automaton A => exact ⟨has, rfl⟩
  | formula f => exact ⟨Automaton.everything_accepts (by simp [Label.Admits]), has⟩

theorem has_of_asRight {Y : Language} {w : Word} : Y.asRight.1.Accepts w ∨ Y.asRight.2.Holds w 0 → Y.Has w := by
  cases Y <;> simp [asRight, Has, Formula.Holds, Automaton.nothing_rejects]

end Language

/-- Each word of `A` that satisfies `f` falls under a case, is a word of its tableau, and so by its lemma of `B`. -/
def checkCases (A : Automaton) (f : Formula) (B : Automaton) (tests : Array Test) (cases : List Case) :
    Check (PLift (∀ w, A.Accepts w → f.Holds w 0 → B.Accepts w)) := do
  let (skeleton, C) ← (Closure.skeleton f).run {}
  let some labels := C.labels tests | throw (.invalid "rule 9")
  discard (require (cases.all (·.rule9 C)) "rule 9")
  let ⟨rule10⟩ ← skeleton.covered (·.diagram C) "rule 10" cases
  let ⟨each⟩ ← forAll cases (P := fun c => ∀ w, c.Holds C w 0 → A.Accepts w → B.Accepts w) fun c => do
    let label (test : Nat) := labels.getD test default
    let ⟨tableau⟩ ← c.check C A label
    let ⟨lemma⟩ ← c.lemma.check (c.automaton A label) B
    return ⟨fun _ holds accepts => lemma.sound (tableau.sound holds accepts)⟩
  return ⟨fun w accepts holds =>
    let ⟨c, isCase, holds⟩ := rule10 w 0 holds
    each c isCase w holds accepts⟩

def Direction.check : Direction → (X Y : Language) → Check (PLift (∀ w, X.Has w → Y.Has w))
  | .lemma L, .automaton X, .automaton Y => do
    let ⟨valid⟩ ← L.check X Y
    return ⟨fun _ => valid.sound⟩
  | .lemma _, _, _ => throw (.invalid "a formula needs a certificate of version 2")
  | .cases tests own, X, Y => do
    modify fun { order, nodeLimit, .. } => { order, nodeLimit }
    let ⟨proved⟩ ← checkCases X.asLeft.1 (X.asLeft.2.and Y.asRight.2.not) Y.asRight.1 tests own
    return ⟨fun w has => Language.has_of_asRight <| Classical.or_iff_not_imp_right.2 fun fails =>
      proved w (X.has_asLeft has).1 ⟨(X.has_asLeft has).2, fails⟩⟩

def Certificate.prove : Certificate → (claim : Claim) → Check (PLift claim.Holds)
  | included forth, .included A B => forth.check A B
  | equivalent forth back, .equivalent A B => do
    let (⟨forth⟩, ⟨back⟩) := (← forth.check A B, ← back.check B A)
    return ⟨fun w => ⟨forth w, back w⟩⟩
  | universal forth, .universal letters B => do
    let ⟨forth⟩ ← forth.check (.automaton (.everything letters)) B
    return ⟨fun w spelt => forth w (Automaton.everything_accepts spelt)⟩
  | empty forth, .empty A => do
    let ⟨forth⟩ ← forth.check A (.automaton .nothing)
    return ⟨fun w has => Automaton.nothing_rejects (forth w has)⟩
  | _, _ => throw (.invalid "the certificate is for another claim")

inductive Verdict
  | valid
  | failed (failure : Failure)

def Claim.automata (claim : Claim) : List Automaton :=
  let sides := match claim with
    | .included A B | .equivalent A B => [A, B]
    | .universal _ A | .empty A => [A]
  sides.filterMap fun | .automaton A => some A | .formula _ => none

/-- The order of first use mostly suits. If its diagrams grow, that of the labels' parts gets its turn. -/
def Certificate.proveInSomeOrder (certificate : Certificate) (claim : Claim) : Check (PLift claim.Holds) :=
  let attempt (order : Array Nat) (nodeLimit : Nat) := do set ({ order, nodeLimit } : Tables); certificate.prove claim
  let orAtLimit {α : Type} (first : Check α) (next : Unit → Check α) : Check α :=
    tryCatch first fun | .limit _ => next () | failure => throw failure
  if claim.automata.isEmpty then attempt #[] mostNodes else
    orAtLimit (attempt #[] (mostNodes / 32)) fun _ =>
    orAtLimit (attempt (orderByParts claim.automata) mostNodes) fun _ =>
    attempt #[] mostNodes

def verify (claim : Claim) (certificate : Certificate) : Verdict :=
  match (certificate.proveInSomeOrder claim).run { order := #[], nodeLimit := mostNodes } with
  | .ok _ _ => .valid
  | .error failure _ => .failed failure

/-- Whatever the certificate is, `valid` implies the claim. -/
theorem verify_sound {claim : Claim} {certificate : Certificate} :
    verify claim certificate = .valid → claim.Holds := by
  unfold verify
  split
  · exact fun _ => PLift.down ‹_›
  · nofun

-- The build fails if the proof uses any other axiom.
/-- info: 'verify_sound' depends on axioms: [propext, Classical.choice, Quot.sound] -/
#guard_msgs in #print axioms verify_sound
