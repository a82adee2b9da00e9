import Verified.Read.Scanner
import Verified.Spec
/-! Reads a `.ba` file: initial states, `letter,source->target` lines, and accepting states. This reader is trusted. -/
open Parser

namespace Ba

/-- The text between two positions, without the blanks around it. -/
def name (start stop : Nat) : Parser String := do
  let text ← read
  let start := text.skip isBlank start
  let mut stop := stop
  while stop > start && isBlank (text.charAt (stop - 1)) do stop := stop - 1
  if stop ≤ start then throw "expected `letter,source->target`"
  let name ← asName (text.extract start stop)
  let count (brackets : String) := (name.toList.filter brackets.toList.contains).length
  -- The product reads on past a comma in brackets.
  if count "([{" != count ")]}" then throw "a name with an unmatched bracket is not read"
  return name

/-- Whether the two are the same text around a number, as are `[3]` and `[17]`. -/
def areNumberedAlike (first second : String) : Bool :=
  let frame (name : String) :=
    let (before, rest) := name.toList.span (!·.isDigit)
    if rest.isEmpty then none else some (before, rest.dropWhile Char.isDigit)
  (frame first).isSome && frame first == frame second

/-- A listed state that is in no transition is a typo, unless it is numbered like one that is. -/
def checkListed (listed : Array String) (isConnected : String → Bool) : Parser Unit := do
  let example? := listed.find? isConnected
  if let some stray := listed.find? fun name => !isConnected name && !example?.any (areNumberedAlike name) then
    throw s!"the state `{stray}` is in no transition"

/-- The first place from `start` on with these two characters, or else `stop`. -/
partial def find (text : ByteArray) (first second : Char) (start stop : Nat) : Nat :=
  if start ≥ stop then stop
  else if text.charAt start == first && text.charAt (start + 1) == second then start
  else find text first second (start + 1) stop

inductive Line
  | state (name : String)
  | transition (letter source target : String)

def line (start stop : Nat) : Parser Line := do
  let text ← read
  if text.charAt start == '%' || find text '/' '/' start stop < stop then throw "comments are not read"
  if (← slice start stop).contains "--BODY--" then throw "this is HOA, under a name that ends in .ba"
  let arrow := find text '-' '>' start stop
  if arrow == stop then return .state (← name start stop)
  if find text '-' '>' (arrow + 2) stop < stop then throw "this line has two arrows"
  let comma := min arrow (text.skip (· != ',') start)
  return .transition (← name start comma) (← name (comma + 1) arrow) (← name (arrow + 2) stop)

end Ba

/-- With no initial line, the first source is initial. With no accepting line, every state accepts. -/
def readBa (letters : Names) : Parser (Automaton × Names) := do
  let mut (letters, states) := (letters, ({} : Names))
  let mut (initial, transitions, accepting) := ((#[] : Array String), (#[] : Array (Nat × Nat × Nat)), (#[] : Array String))
  let text ← read
  repeat
    let start := text.skip isBlank (← get)
    if start ≥ text.size then break
    set start
    let stop := text.skip (fun c => c != '\n' && c != '\r') start
    match ← Ba.line start stop with
    | .state name =>
      if transitions.isEmpty then
        unless states.contains name do initial := initial.push name
        states := (states.number name).2
      else accepting := accepting.push name
    | .transition letter source target =>
      let (letter, moreLetters) := letters.number letter
      let (source, moreStates) := states.number source
      let (target, moreStates) := moreStates.number target
      (letters, states, transitions) := (moreLetters, moreStates, transitions.push (source, letter, target))
    set stop
  if transitions.isEmpty then throw "a file without transitions is not read"
  if accepting.any fun name => !states.contains name && name.contains ',' then throw "a transition is cut short"
  let connected := Std.HashMap.unitOfArray (transitions.flatMap fun (source, _, target) => #[source, target])
  for listed in [initial, accepting] do Ba.checkListed listed fun name => states[name]?.any connected.contains
  if initial.size > 1 && accepting.isEmpty then throw "there are several initial states and no accepting one"
  let accepts := Std.HashMap.unitOfArray (accepting.filterMap (states[·]?))
  let edges := transitions.foldl (init := .replicate states.size #[]) fun edges (source, letter, target) =>
    let marks := if accepting.isEmpty || accepts.contains source then [0] else []
    edges.modify source (·.push ⟨.proposition letter, target, marks⟩)
  return (⟨List.range (max 1 initial.size), edges, .inf true 0⟩, letters)
