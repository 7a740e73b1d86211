import Lean

/-! Decimals, casts of numerals and integer exponents, rewritten into the checker's operations. -/

set_option autoImplicit false

namespace Certify.Numerals
open Lean Meta Grind

section
attribute [local instance] Semiring.natCast
variable (R : Type _) [Grind.Field R]

theorem decimal [OfScientific R] [LawfulOfScientific R] (m e : Nat) :
    (OfScientific.ofScientific m true e : R) = OfNat.ofNat m / 10 ^ e := by
  rw [LawfulOfScientific.ofScientific_def, if_pos rfl, Semiring.ofNat_eq_natCast m]

theorem scientific [OfScientific R] [LawfulOfScientific R] (m e : Nat) :
    (OfScientific.ofScientific m false e : R) = OfNat.ofNat m * 10 ^ e := by
  rw [LawfulOfScientific.ofScientific_def, if_neg Bool.noConfusion, Semiring.ofNat_eq_natCast m]

theorem cast (n : Nat) : (n : R) = OfNat.ofNat n := Semiring.natCast_eq_ofNat n

theorem power (a : R) (n : Nat) : a ^ (n : Int) = a ^ n := Grind.Field.zpow_natCast a n

theorem inversePower (a : R) (n : Nat) : a ^ (-(n : Int)) = (a ^ n)⁻¹ := by
  rw [Grind.Field.zpow_neg, power]

end

/-- A lemma that may rewrite this term, and its arguments after the field. -/
def lemma? (e : Expr) : Option (Name × Array (Option Expr)) :=
  match_expr e with
  | OfScientific.ofScientific _ _ m sign k =>
    some (if sign.isConstOf ``true then ``decimal else ``scientific, #[none, none, m, k])
  | Nat.cast _ _ n => n.nat?.map fun n => (``cast, #[mkRawNatLit n])
  | HPow.hPow _ exponent _ _ a k =>
    if !exponent.isConstOf ``Int then none else k.int?.map fun k =>
      (if k < 0 then ``inversePower else ``power, #[a, mkRawNatLit k.natAbs])
  | _ => none

/-- Rewrite each such term of type `field` in the goal. One that resists is left as it is. -/
partial def rewrite (goal : MVarId) (field : Expr) (tried : Array Expr := #[]) : MetaM MVarId := do
  let target ← instantiateMVars (← goal.getType)
  let some e := target.find? fun e => !e.hasLooseBVars && (lemma? e).isSome && !tried.contains e
    | return goal
  let next ← observing? do
    let some (name, args) := lemma? e | failure
    let proof ← mkAppOptM name (#[some field, none] ++ args)
    let some (_, left, right) := (← inferType proof).eq? | failure
    guard (← withDefault <| isDefEq left e)
    let result ← goal.rewrite target (← mkExpectedTypeHint proof (← mkEq e right))
    goal.replaceTargetEq result.eNew result.eqProof
  rewrite (next.getD goal) field (tried.push e)

end Certify.Numerals
