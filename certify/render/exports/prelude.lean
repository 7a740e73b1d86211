import Mathlib

set_option maxHeartbeats 0
set_option maxRecDepth 100000
set_option linter.unusedVariables false

namespace Certify

/-- The nonnegative `n`-th root of a nonnegative number. -/
noncomputable def root (n : ℕ) (x : ℝ) : ℝ := x ^ ((n : ℝ)⁻¹)

/-! The steps of a certificate. These lemmas are the same in every export. -/

section
variable {a b a' b' p t : ℝ} {n : ℕ}

theorem fact_le (h : a ≤ b) (ea : a = a') (eb : b = b') (e : b' - a' = p) : 0 ≤ p := by
  subst ea eb e; exact sub_nonneg.mpr h
theorem fact_lt (h : a < b) (ea : a = a') (eb : b = b') (e : b' - a' = p) : 0 < p := by
  subst ea eb e; exact sub_pos.mpr h
theorem fact_eq (h : a = b) (ea : a = a') (eb : b = b') (e : a' - b' = p) : p = 0 := by
  subst ea eb e; exact sub_eq_zero.mpr h
theorem fact_ne (h : a ≠ b) (ea : a = a') (eb : b = b') (e : a' - b' = p) : p ≠ 0 := by
  subst ea eb e; exact sub_ne_zero.mpr h
theorem fact_false (h : False) : (0 : ℝ) < 0 := h.elim

theorem cong_add (ea : a = a') (eb : b = b') : a + b = a' + b' := by subst ea eb; rfl
theorem cong_sub (ea : a = a') (eb : b = b') : a - b = a' - b' := by subst ea eb; rfl
theorem cong_mul (ea : a = a') (eb : b = b') : a * b = a' * b' := by subst ea eb; rfl
theorem cong_min (ea : a = a') (eb : b = b') : min a b = min a' b' := by subst ea eb; rfl
theorem cong_max (ea : a = a') (eb : b = b') : max a b = max a' b' := by subst ea eb; rfl
theorem cong_neg (ea : a = a') : -a = -a' := by subst ea; rfl
theorem cong_inv (ea : a = a') : a⁻¹ = a'⁻¹ := by subst ea; rfl
theorem cong_pow (ea : a = a') : a ^ n = a' ^ n := by subst ea; rfl
theorem cong_sqrt (ea : a = a') : Real.sqrt a = Real.sqrt a' := by subst ea; rfl
theorem cong_root (ea : a = a') : root n a = root n a' := by subst ea; rfl
theorem cong_div (ea : a = a') (eb : b⁻¹ = t) : a / b = a' * t := by
  subst ea eb; exact div_eq_mul_inv _ _
theorem cong_abs (e : max a (-a) = t) : abs a = t := abs_eq_max_neg.trans e

theorem inverse_equation (h : a ≠ 0) (d : a⁻¹ = t) : a * t = 1 := by
  subst d; exact mul_inv_cancel₀ h
theorem quotient_equation (h : b ≠ 0) (d : a / b = t) : t * b = a := by
  subst d; exact div_mul_cancel₀ a h
theorem sqrt_sign (h : 0 ≤ a) (d : Real.sqrt a = t) : 0 ≤ t := by
  subst d; exact Real.sqrt_nonneg a
theorem sqrt_equation (h : 0 ≤ a) (d : Real.sqrt a = t) : t ^ 2 = a := by
  subst d; exact Real.sq_sqrt h
theorem root_sign (h : 0 ≤ a) (d : root n a = t) : 0 ≤ t := by
  subst d; exact Real.rpow_nonneg h _
theorem root_equation (h : 0 ≤ a) (d : root n a = t) (k : n ≠ 0) : t ^ n = a := by
  subst d; exact Real.rpow_inv_natCast_pow h k
theorem min_either (d : min a b = t) : a = t ∨ b = t := by
  subst d; exact (min_choice a b).imp Eq.symm Eq.symm
theorem max_either (d : max a b = t) : a = t ∨ b = t := by
  subst d; exact (max_choice a b).imp Eq.symm Eq.symm

theorem weighted_square (h : 0 ≤ a) : 0 ≤ a * p ^ 2 := mul_nonneg h (sq_nonneg p)
theorem impossible (h : 0 < a) (e : a = 0) : False := ne_of_gt h e

end

