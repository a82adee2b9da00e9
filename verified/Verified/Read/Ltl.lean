import Std.Data.HashSet
import Verified.Read.Scanner
import Verified.Spec
/-! Reads one formula, in the plain ASCII part of Spot's syntax. This reader is trusted. -/
open Parser

namespace Ltl

/-- What the files of a claim show of their propositions. -/
structure Vocabulary where
  names : Names := {}
  /-- The names that are declared, or stand with no operator joined to them. -/
  plain : Std.HashSet String := {}
  /-- Each word such as `GFreq`, with the name that is left without its operators. -/
  joined : List (String × String) := []
  hasFormula : Bool := false

/-- The product reads a word such as `Grant` by the rest of the claim, and takes names that differ only in
blanks for one. This is the cause for refusing a claim in which that could differ from the reading here. -/
def Vocabulary.ambiguity (own : Vocabulary) : Option String := Id.run do
  for (word, name) in own.joined do
    let isLetterAndDigits := name.front.isLower && name.toList.tail.all Char.isDigit && word != "Go"
    let longer := (List.range (word.length - name.length)).map fun count => String.ofList (word.toList.drop count)
    if longer.any own.names.contains || !(isLetterAndDigits || own.plain.contains name) then
      return s!"`{word}` could be a name, or operators before `{name}`; write a blank or quotes"
  let key (name : String) := (name.replace " " "").replace "==" "="
  if own.hasFormula && (Std.HashSet.ofList (own.names.keys.map key)).size < own.names.size then
    return "two names are different spellings of one expression"
  return none

abbrev Reader := StateT Vocabulary Parser

/-- `word` is the name with the operators that are joined to it. -/
def proposition (word name : String) : Reader Formula := modifyGet fun own =>
  let (number, names) := own.names.number name
  (.proposition number,
    if word == name then { own with names, plain := own.plain.insert name }
    else { own with names, joined := (word, name) :: own.joined })

/-- Where the word begins that goes on at this position. -/
def wordStart (text : ByteArray) : Nat → Nat
  | 0 => 0
  | i + 1 => if isWordPart (text.charAt i) then wordStart text i else i + 1

def bound : Parser Nat := numberIn "a bound" 0 (deepestNesting + 1)

/-- After `F` or `G`, which looks ahead as this `F` does. -/
def horizon : Parser (Formula → Formula) := do
  let start ← get
  if ← eat "[]" then set start; return .eventually
  unless ← eatChar '[' do return .eventually
  let first ← bound
  unless (← eatChar ':') || (← eat "..") do expected "`:`"
  if ← eatChar ']' then return fun f => if first == 0 then f.eventually else .within first 0 f.eventually
  let last ← numberIn "the second bound" first (deepestNesting + 1)
  expect "]"
  return .within first (last - first)

/-- As in Spot, `F`, `G` and `X` are operators at the front of a word, unless a digit follows. -/
def prefixOperator : Parser (Option (Formula → Formula)) := do
  if ← eatChar '!' then return some .not
  if ← eat "[]" then return some .always
  if ← eat "<>" then return some .eventually
  let (letter, text, start) := (← peek, ← read, ← get)
  let isLikeFalse := (← slice start (min (start + 5) (text.skip isWordPart start))).toLower == "false"
  if !"FGX".contains letter || (text.charAt (start + 1)).isDigit || isLikeFalse then return none
  set (start + 1)
  match letter with
  | 'F' => horizon
  | 'G' => let ahead ← horizon; return some fun f => (ahead f.not).not
  | _ =>
    if ← eat "[]" then set (start + 1); return some .next
    if ← eatChar '[' then return some (.within (← bound <* expect "]") 0) else return some .next

def atom : Reader Formula := do
  if (← peek) == '"' then
    let name ← asName (← string)
    return ← proposition name name
  let start ← getThe Nat
  let stop := (← read).skip isWordPart start
  let word ← slice start stop
  let isName := (word.front.isAlpha || word.front == '_') && !["U", "R", "W", "M", "V", "xor"].contains word
  unless isName || word == "0" || word == "1" do expected "a proposition, `(` or an operator such as `G`"
  set stop
  match word.toLower with
  | "true" | "1" => return .constant true
  | "false" | "0" => return .constant false
  | _ =>
    if word == "tt" || word == "ff" then throw s!"`{word}` is a constant in Owl; write it in double quotes"
    proposition (← slice (wordStart (← read) start) stop) word

/-- The infix operators, the loosest first, and whether a chain of them may be grouped in any way. Spot and
Spin group the other chains differently, so those are refused, unless every operator is `<->`. -/
def levels : List (List (String × (Formula → Formula → Formula)) × Bool) := [
  ([("->", .implies), ("<->", .iff)], false),
  ([("||", .or), ("|", .or)], true),
  ([("xor", fun f g => (f.iff g).not), ("^", fun f g => (f.iff g).not)], true),
  ([("&&", .and), ("&", .and)], true),
  ([("U", .strongUntil), ("R", .release), ("V", .release), ("W", .weakUntil), ("M", .strongRelease)], false)]

def infixOperator {α : Type} (operators : List (String × α)) : Parser (Option (String × α)) :=
  operators.findM? fun (sign, _) => if sign.front.isAlpha then eatWord sign else eat sign

partial def formula (depth : Nat) (remaining := levels) : Reader Formula := do
  if depth > deepestNesting then throw "this is nested too deeply"
  let (operators, isAssociative) :: tighter := remaining
    | if let some apply ← prefixOperator then apply <$> formula (depth + 1) []
      else if ← eatChar '(' then formula (depth + 1) <* (expect ")" : Parser Unit)
      else atom
  let first ← formula depth tighter
  let some (sign, join) ← infixOperator operators | return first
  let mut operands := #[first, ← formula depth tighter]
  while let some (next, _) ← infixOperator operators do
    unless isAssociative || (sign == "<->" && next == sign) do throw "this chain of operators needs parentheses"
    operands := operands.push (← formula depth tighter)
  return balanced join operands.toSubarray

end Ltl

def readLtl (known : Ltl.Vocabulary) : Parser (Formula × Ltl.Vocabulary) := do
  let result ← (Ltl.formula 0).run { known with hasFormula := true }
  unless ← isAtEnd do expected "an operator; lists, macros and `#` comments are not read"
  return result
