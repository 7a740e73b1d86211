import Certify
import Mathlib

/-! Goals that the tactic must close over the stand-in for Mathlib's `ℝ`. -/

theorem intervals (a b : ℝ) (ha : 0 ≤ a) (hb : b ∈ Set.Icc 0 1) : √(a * b) ≤ (a + b) / 2 := by
  certify

/-- True at a negative `a` too, whose root is 0. -/
theorem functions (a b : ℝ) : √a * √a ≥ a ∧ |a + b| ≤ |a| + |b| + 0.5 * (max a b - min b a) := by
  certify

/-- The proof takes roots of its own. -/
theorem roots (x y : ℝ) (hx : x ∈ Set.Ioi 0) (hy : 0 < y) : √x * √y = √(x * y) := by certify
