
/-! From the translation back to the theorem. Lean's `1 / 0` and `√(-1)` are 0. -/

theorem Certify.inverse_cases (a : ℝ) : a = 0 ∧ a⁻¹ = 0 ∨ a * a⁻¹ = 1 :=
  (Classical.em (a = 0)).imp (fun h => ⟨h, inv_eq_zero.mpr h⟩) mul_inv_cancel₀

theorem Certify.sqrt_max (a : ℝ) : Real.sqrt (max a 0) = Real.sqrt a := by
  rcases max_choice a 0 with h | h
  · rw [h]
  · rw [Real.sqrt_eq_zero_of_nonpos (le_of_eq h),
      Real.sqrt_eq_zero_of_nonpos (le_trans (le_max_left a 0) (le_of_eq h))]

macro "restate" : tactic => `(tactic| first
  | with_reducible assumption
  | with_reducible exact Certify.inverse_cases _
  | (try simp only [Certify.sqrt_max, Certify.root] at *) <;> grind)
