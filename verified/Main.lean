import Verified.Print
import Verified.Read.Ba
import Verified.Read.Certificate
import Verified.Read.Hoa
import Verified.Read.Ltl
/-! The command. It is trusted to put the claim together from the files. -/

def usage := "usage: inclusion-verified [--claim included|equivalent|universal|empty] A [B] CERTIFICATE
       inclusion-verified --print A
A and B are HOA, a file whose name ends in .ba or .ltl, or -f FORMULA."

structure Source where
  name : String
  text : ByteArray

def fail {α : Type} (message : String) : IO α := throw (.userError message)

def sources : List String → IO (List Source)
  | [] => pure []
  | "-f" :: formula :: rest => return ⟨"<formula>.ltl", formula.toUTF8⟩ :: (← sources rest)
  | path :: rest => do
    if path.startsWith "-" then fail usage
    let name := path.map fun c => if c < ' ' || '\x7f' ≤ c && c ≤ '\x9f' then '?' else c
    let .ok text ← (IO.FS.readBinFile path).toBaseIO | fail s!"{name}: cannot be read"
    if text.extract 0 2 == ⟨#[0x1f, 0x8b]⟩ then fail s!"{name}: gzip is not read; unpack it first"
    return ⟨name, text⟩ :: (← sources rest)

def Source.read {α : Type} (source : Source) (parser : Parser α) : IO α :=
  match (parser.run source.text).run 0 with
  | .ok result _ => pure result
  | .error cause position =>
    let line := (source.text.extract 0 position).foldl (fun line byte => line + (byte == 10).toNat) 1
    fail s!"{source.name}:{line}: {cause}"

def Source.isBa (source : Source) : Bool := source.name.endsWith ".ba"

/-- `side` is 0 or 1, which keeps the keys of the two files' labels apart. -/
def Source.language (source : Source) (side : Nat) (known : Ltl.Vocabulary) : IO (Language × Ltl.Vocabulary) := source.read do
  if source.name.endsWith ".ltl" then return (← readLtl known).map .formula id
  if source.isBa then return (← readBa known.names).map .automaton ({ known with names := · })
  unless ← Parser.eat "HOA:" do throw "only HOA, .ba and .ltl are read; `inclusion convert` writes them"
  set 0
  let (_, declared) ← Hoa.header id {}
  set 0
  let plain := known.plain.insertMany declared.keys
  return (← readHoa (4 * · + 2 * side) known.names).map .automaton ({ known with names := ·, plain })

/-- The names, once all the files of a claim have been read. -/
def Ltl.Vocabulary.settled (own : Ltl.Vocabulary) : IO Names := own.ambiguity.elim (pure own.names) fail

def print (source : Source) : IO Unit := do
  let (language, known) ← source.language 0 {}
  let names := ((← known.settled).toList.mergeSort (·.2 ≤ ·.2)).map (·.1)
  match language with
  | .automaton A => (A.lines (if source.isBa then "Alphabet" else "AP") names).forM IO.println
  | .formula f => IO.println (f.text names.toArray)

/-- The claim, with its name. The certificate says which of the two is meant that fit the number of files. -/
def claimOf (certificate : Certificate) : List Source → IO (Claim × String)
  | [a, b] => do
    if a.isBa != b.isBa then fail "only one of the two is over named letters"
    let (A, known) ← a.language 0 {}
    let (B, known) ← b.language 1 known
    discard known.settled
    return if certificate matches .equivalent .. then (.equivalent A B, "equivalent") else (.included A B, "included")
  | [a] => do
    let (A, known) ← a.language 0 {}
    let names ← known.settled
    let letters := if a.isBa then (List.range names.size).map .proposition else [.constant true]
    match certificate with
    | .universal _ => return (.universal letters A, "universal")
    | .empty _ => return (.empty A, "empty")
    | _ => fail "this certificate is about two languages"
  | _ => fail usage

/-- The value of `--claim`, and the other arguments. -/
def wantedClaim : List String → IO (Option String × List String)
  | "--claim" :: claim :: rest =>
    if ["included", "equivalent", "universal", "empty"].contains claim then pure (claim, rest) else fail usage
  | "-f" :: formula :: rest => return (← wantedClaim rest).map id ("-f" :: formula :: ·)
  | other :: rest => return (← wantedClaim rest).map id (other :: ·)
  | [] => pure (none, [])

def run : List String → IO UInt32
  | "--print" :: arguments => do
    let [source] ← sources arguments | fail usage
    print source
    return 0
  | arguments => do
    let (wanted, arguments) ← wantedClaim arguments
    let last :: others@(_ :: _) := (← sources arguments).reverse | fail usage
    let certificate ← last.read readCertificate
    let (claim, name) ← claimOf certificate others.reverse
    if let some other := wanted.filter (· != name) then
      IO.println s!"invalid\nreason: the certificate is for the claim `{name}`, not `{other}`"
      return 1
    -- So they are not taken apart at the end, which costs as much as reading them.
    let kept ← IO.mkRef (certificate, claim)
    let leave (status : UInt8) : IO UInt32 := do (← IO.getStdout).flush; IO.Process.exit status <* kept.get
    match verify claim certificate with
    | .valid => IO.println s!"valid\nclaim: {name}"; leave 0
    | .failed (.invalid reason) => IO.println s!"invalid\nreason: {reason}"; leave 1
    | .failed (.limit what) => fail s!"the limit on {what} is exceeded"

def main (arguments : List String) : IO UInt32 := do
  try run arguments catch error => IO.eprintln s!"error: {error}"; return 2
