/- Goals for Lean's bv_decide, which .ci/outside-checker gives trigsat as its solver. Lean prints nothing if all is well. -/
import Std.Tactic.BVDecide

-- By default, trigsat's proof of this goal would define new variables.
theorem remainder_is_smaller (x y : BitVec 8) (h : y ≠ 0) : x % y < y := by bv_decide

theorem division_is_undone (x y : BitVec 6) : (x / y) * y + x % y = x := by
  bv_decide (config := { binaryProofs := false, trimProofs := false })

theorem sum_by_carries (x y : BitVec 32) : (x ^^^ y) + ((x &&& y) <<< 1) = x + y := by
  bv_decide (config := { solverMode := .default })

-- Unit propagation alone refutes the formula of this goal.
theorem lowest_bit (x y : BitVec 8) (h : (x &&& y).getLsbD 0) : (x ||| y).getLsbD 0 := by bv_decide

-- Lean must be able to read a model, which here takes several lines.
/--
error: The prover found a counterexample, consider the following assignment:
x = 2863311531#32
-/
#guard_msgs in
example (x : BitVec 32) : x * 3 ≠ 1 := by bv_decide (config := { solverMode := .counterexample })
