import Verified.Read.Scanner
import Verified.Spec
/-! Reads one automaton in HOA, version 1. This reader is trusted. -/
open Parser

namespace Hoa
variable {α : Type}

structure Header where
  states : Option Nat := none
  initial : List Nat := []
  propositions : Option (Array Nat) := none
  aliases : Std.HashMap String Label := {}
  /-- With the number of its sets. -/
  acceptance : Option (Nat × Acceptance) := none

def identifier : Parser String := do
  discard peek
  let start ← get
  set ((← read).skip (fun c => isWordPart c || c == '-') start)
  slice start (← get)

/-- `&` binds tighter than `|`. -/
partial def boolean [Inhabited α] (constant : Bool → α) (and or : α → α → α) (atom : Parser α → Parser α) : Parser α :=
  disjunction 0
where
  chain (sign : Char) (join : α → α → α) (item : Parser α) : Parser α := do
    return balanced join (← many (eatChar sign) item #[← item]).toSubarray
  disjunction (depth : Nat) : Parser α := chain '|' or (chain '&' and (operand depth))
  operand (depth : Nat) : Parser α := do
    if depth > deepestNesting then throw "this is nested too deeply"
    if ← eatChar '(' then disjunction (depth + 1) <* expect ")"
    else if (← peek) == 't' && (← eatWord "t") then return constant true
    else if (← peek) == 'f' && (← eatWord "f") then return constant false
    else atom (fun text => operand (depth + 1) text)

def label (header : Header) : Parser Label := boolean .constant .and .or fun operand => do
  if ← eatChar '!' then return .not (← operand)
  if ← eatChar '@' then
    let some known := header.aliases[← identifier]? | throw "this alias is not defined"
    return known
  let some propositions := header.propositions | throw "a proposition before `AP:` is not read"
  return .proposition propositions[← numberIn "a proposition" 0 propositions.size]!

def acceptance (sets : Nat) : Parser Acceptance := boolean .constant .and .or fun _ => do
  let kind ←
    if ← eatWord "Inf" then pure Acceptance.inf
    else if ← eatWord "Fin" then pure .fin
    else expected "`Inf` or `Fin`"
  expect "("
  let isPresent := !(← eatChar '!')
  let mark ← numberIn "a set" 0 sets
  expect ")"
  return kind isPresent mark

/-- States fill an array, so their numbers may not be far larger than the file. -/
@[inline] def state (header : Header) : Parser Nat := do
  let state ← numberIn "a state" 0 (header.states.getD 0x80000000)
  if state > (← read).size + 65536 then throw "states with such large numbers are not read"
  if (← peek) == '&' then throw "alternating automata are not read"
  return state

/-- The values of a header that has no bearing on the language. -/
partial def skipValues : Parser Unit := do
  if (← peek) == '"' then discard string; skipValues
  else if isWordPart (← peek) then
    let start ← get
    discard identifier
    if (← read).charAt (← get) == ':' then set start else skipValues

/-- `key` makes the key of a shared label from its position. -/
def header (key : Nat → Nat) (names : Names) : Parser (Header × Names) := do
  expect "HOA:"
  unless ← eatWord "v1" do expected "`v1`"
  let mut (header, names) := (({} : Header), names)
  while !(← eat "--BODY--") do
    let name ← identifier
    if name == "--ABORT--" then throw "`--ABORT--` is not read"
    unless name != "" && (← eatChar ':') do expected "a header or `--BODY--`"
    match name, header with
    | "States", { states := none, .. } => header := { header with states := ← number }
    | "Start", _ => header := { header with initial := (← state header) :: header.initial }
    | "AP", { propositions := none, .. } =>
      let mut own := #[]
      for _ in [0:← number] do
        let (number, more) := names.number (← asName (← string))
        (own, names) := (own.push number, more)
      if (Std.HashMap.unitOfArray own).size < own.size then throw "a proposition is declared twice"
      header := { header with propositions := own }
    | "Alias", _ =>
      expect "@"
      let name ← identifier
      if header.aliases.contains name then throw "an alias is defined twice"
      header := { header with aliases := header.aliases.insert name (.shared (key (← get)) (← label header)) }
    | "Acceptance", { acceptance := none, .. } =>
      let sets ← number
      header := { header with acceptance := (sets, ← acceptance sets) }
    | _, _ =>
      -- The last three change what the propositions mean.
      if !name.front.isLower || ["letters", "var-map", "string-escapes"].contains name then
        throw s!"the header `{name}:` is not read, or not twice"
      skipValues
  return (header, names)

/-- The label of edge number `place` where edges have none: proposition `k` is its bit `k`. -/
def implicitLabel (propositions : Array Nat) (place : Nat) : Label :=
  let literals := propositions.mapIdx fun k p => if place.testBit k then .proposition p else Label.not (.proposition p)
  balanced .and (literals.push (.constant true)).toSubarray

@[inline] def marks (sets : Nat) : Parser (List Nat) := do
  if ← eatChar '{' then return (← many isAtNumber (numberIn "a set" 0 sets) <* expect "}").toList else return []

/-- Labels by their text. -/
abbrev Body := StateT (Std.HashMap ByteArray Label) Parser

def bracketed (key : Nat → Nat) (header : Header) : Body (Option Label) := do
  unless ← eatChar '[' do return none
  let (text, start) := (← read, ← getThe Nat)
  let stop := text.skip (· != ']') start + 1
  let spelling := text.extract start stop
  if let some known := (← get)[spelling]? then set stop; return known
  let new := Label.shared (key start) (← label header <* expect "]")
  -- The first `]` may have been in a comment.
  if (← getThe Nat) == stop then modify (·.insert spelling new)
  return new

/-- A state and its edges, after `State:`. -/
def block (key : Nat → Nat) (header : Header) (sets : Nat) : Body (Nat × Array Edge) := do
  let (ownLabel, source) := (← bracketed key header, ← state header)
  if (← peek) == '"' then discard string
  let (ownMarks, propositions) := (← marks sets, header.propositions.getD #[])
  let isExplicit := ownLabel.isNone && (← peek) == '['
  let mut edges := #[]
  while ← (if isExplicit then return (← peek) == '[' else isAtNumber : Parser Bool) do
    let label := match (← bracketed key header) <|> ownLabel with
      | some label => label
      | none => implicitLabel propositions edges.size
    edges := edges.push ⟨label, ← state header, (← marks sets) ++ ownMarks⟩
  if !isExplicit && ownLabel.isNone && !edges.isEmpty && edges.size != 2 ^ propositions.size then
    throw "a state whose edges have no labels must have one for each letter"
  return (source, edges)

def body (key : Nat → Nat) (header : Header) : Body Automaton := do
  let some (sets, acceptance) := header.acceptance | throw "there is no `Acceptance:`"
  let mut blocks : Array (Option (Array Edge)) := #[]
  let mut size := header.initial.foldl (fun size state => max size (state + 1)) 0
  while ← eat "State:" do
    let (source, edges) ← block key header sets
    while blocks.size ≤ source do blocks := blocks.push none
    if blocks[source]!.isSome then throw s!"state {source} is listed twice"
    size := edges.foldl (fun size edge => max size (edge.target + 1)) (max size (source + 1))
    blocks := blocks.set! source edges
  unless ← eat "--END--" do expected "an edge, `State:` or `--END--`"
  let isListed (state : Nat) := (blocks.getD state none).isSome
  let used := if blocks.isEmpty then [] else header.initial
  unless used.all isListed && blocks.all (·.all (·.all (isListed ·.target))) && header.states.all (·.all fun state _ => isListed state) do
    throw "a state is not listed"
  unless ← isAtEnd do throw "a file of several automata is not read"
  return ⟨header.initial.reverse, (Array.range size).map fun state => (blocks.getD state none).getD #[], acceptance⟩

end Hoa

def readHoa (key : Nat → Nat) (names : Names) : Parser (Automaton × Names) := do
  let (header, names) ← Hoa.header key names
  return (← (Hoa.body key header).run' {}, names)
