import Mathlib

/-- Nesbitt's inequality. -/
theorem nesbitt (a b c : ℝ) (ha : 0 < a) (hb : 0 < b) (hc : 0 < c) :
    a / (b + c) + b / (c + a) + c / (a + b) ≥ 3 / 2 := by
  sorry

/-- True at a = b = 0 as well, where the quotient is 0. -/
theorem half (a b : ℝ) : a * b / (a ^ 2 + b ^ 2) ≤ 1 / 2 := by
  sorry

/-- False at c = 0. -/
theorem reciprocal (c : ℝ) (hc : 0 ≤ c) : c + 1 / c ≥ 2 := by
  sorry

/-- False, because the exponent is the natural number 0. -/
theorem means (a b : ℝ) (ha : 0 ≤ a) (hb : 0 ≤ b) : (a * b) ^ (1 / 2) ≤ (a + b) / 2 := by
  sorry
