import Verified.Spec
import Std.Data.HashMap
/-! An order of the propositions in which those of each small part of a label lie together. Only the size of
diagrams depends on it, so nothing is proved of it. -/

/-- A part of a label: its size, and a proposition from each of its two operands. -/
abbrev Part := Nat × Nat × Nat

/-- Gives the label's size and one of its propositions, and notes its parts. -/
def Label.parts : Label → StateM (Array Part) (Nat × Option Nat)
  | .constant _ => pure (1, none)
  | .proposition number => pure (1, some number)
  | .not l | .shared _ l => l.parts
  | .and l m | .or l m => do
    let ((size, first), (more, second)) := (← l.parts, ← m.parts)
    if let (some first, some second) := (first, second) then modify (·.push (size + more, first, second))
    return (size + more, first <|> second)

/-- Joins the lists of the two propositions of each part, the smallest parts first. -/
def orderByParts (automata : List Automaton) : Array Nat := Id.run do
  let note (A : Automaton) := A.edges.forM (·.forM (discard ·.label.parts))
  let parts := ((automata.forM note).run #[]).2.toList.mergeSort (·.1 ≤ ·.1)
  let mut head : Std.HashMap Nat Nat := {}
  let mut lists : Std.HashMap Nat (Array Nat) := {}
  for (_, first, second) in parts do
    let (first, second) := (head.getD first first, head.getD second second)
    if first != second then
      let moved := lists.getD second #[second]
      head := moved.foldl (·.insert · first) head
      lists := (lists.erase second).insert first (lists.getD first #[first] ++ moved)
  return lists.fold (fun order _ list => order ++ list) #[]
