import Certify

/-! Goals that the tactic must close, in core Lean. Each one starts the command once. -/

theorem disc (x y : Rat) (h : x ^ 2 + y ^ 2 ≤ 1) : x * y + 1 > 0 := by certify

/-- Two spellings of one denominator, binders in the goal, and a chain of `∧`. -/
theorem nesbitt : ∀ a b c : Rat, 0 < a ∧ 0 < b ∧ 0 < c →
    a / (b + c) + b / (c + a) + c * (a + b)⁻¹ + 0 / (c + b) ≥ 3 / 2 := by certify

/-- True at zero too, where the quotients are 0. -/
theorem degenerate (x z : Rat) : 1 / (3 * x ^ 2) + 3 / z ^ 2 ≥ 2 / (x * z) ∧ 1 / (1 / x) = x := by
  certify

/-- The hypothesis rules out the zero only because `1 / 0` is 0. -/
theorem implied (x z : Rat) (h : 1 / x > 0) : x + x⁻¹ + x / (z - z) ≥ 2 := by certify

theorem atoms (f : Nat → Rat) (n : Nat) (P : Prop) (_ : n > 3) (_ : ∀ k, f k < 9)
    (h : P ∧ 0 ≤ f n) :
    f n * (f n ^ n) ^ 2 ≥ 0 ∨ P := by certify

theorem numerals (x : Rat) (h : x ≥ 0.5) :
    x ^ (1 / 3) + x ^ (-2 : Int) + ((3 : Nat) : Rat) + x ^ (1 : Int) ≤ 8 + x + 1e1 - 10 := by
  certify

theorem logic (x y : Rat) (h : x > 0 ↔ y > 0) (k : x ≠ 0 → ¬y = 0) : x * y ≥ 0 := by certify

theorem extrema (a b : Rat) : min a b + max a b = a + b ∧ (a + b).abs ≤ (b + a).abs + a.abs := by
  certify

theorem contradiction (x : Rat) (h : x ^ 2 + x + 1 ≤ 0) : 1 + 1 = 3 := by certify

theorem generic {R : Type u} [Lean.Grind.Field R] [LE R] [LT R] [Std.IsLinearOrder R]
    [Std.LawfulOrderLT R] [Lean.Grind.OrderedRing R] (x : R) : x ^ 4 + 1 > x := by certify
