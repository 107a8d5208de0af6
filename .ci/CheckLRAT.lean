/- Checks LRAT proofs with the checker of Lean's standard library, whose theorem
   `LRAT.check_sound` says that it accepts no proof of a satisfiable formula.

   `lean --run CheckLRAT.lean FORMULA PROOF [FORMULA PROOF ...]` prints a line for
   each pair: the proof's name, and VERIFIED or NOT VERIFIED. -/
import Std.Tactic.BVDecide.LRAT

open Std.Sat Std.Tactic.BVDecide

/-- Reads DIMACS that has one clause a line. Lean numbers the variables from 0. -/
def readFormula (path : String) : IO (CNF Nat) := do
  let mut clauses := #[]
  for line in ← IO.FS.lines path do
    unless line.startsWith "c" || line.startsWith "p" do
      let some numbers := (line.splitOn " ").mapM String.toInt?
        | throw (IO.userError s!"{path}: not a clause: {line}")
      clauses := clauses.push (numbers.dropLast.map fun l => (l.natAbs - 1, decide (l > 0)))
  return { clauses }

def main : List String → IO Unit
  | [] => pure ()
  | [path] => throw (IO.userError s!"{path} has no proof")
  | formula :: proof :: rest => do
    let holds := LRAT.check (← LRAT.loadLRATProof proof) (← readFormula formula)
    IO.println s!"{proof} {if holds then "VERIFIED" else "NOT VERIFIED"}"
    main rest
