/-! Polynomials that Lean's kernel computes with quickly, and sums of their squares. -/

set_option autoImplicit false

namespace Certify
open Lean.Grind
attribute [local instance] Semiring.natCast

/-- Horner's form. `h lo hi` is `lo + x₀ * hi`, and `lo` numbers its variables from `x₁`.
`c p m` is `p - m`: the kernel has fast arithmetic for `Nat`, and unfolds that of `Int`. -/
inductive Poly | z | c (p m : Nat) | h (lo hi : Poly)

/-- Sums of squares. `over basis s` puts the basis in place of the variables of `s`.
`pairs d row s` adds `|e| * (x₀ + sign e * xⱼ)^2` for the `j`-th entry `e`, and renumbers `s`
from `x₁`. With `d * x₀^2`, these give each diagonally dominant form. -/
inductive Squares
  | none
  | square (weight : Nat) (p : Poly) (s : Squares)
  | over (basis : List Poly) (s : Squares)
  | pairs (diagonal : Nat) (row : List Int) (s : Squares)

-- The kernel runs bare recursors several times faster than definitions by cases.
noncomputable section
namespace Poly

def addConstant (p m : Nat) : Poly → Poly :=
  Poly.rec (c p m) (fun a b => c (Nat.add a p) (Nat.add b m)) fun _ hi lo _ => h lo hi

def add : Poly → Poly → Poly :=
  Poly.rec (fun q => q) addConstant fun lo hi f g =>
    Poly.rec (h lo hi) (fun p m => h (f (c p m)) hi) fun l u _ _ => h (f l) (g u)

def scale (p m : Nat) : Poly → Poly :=
  Poly.rec z
    (fun a b => c (Nat.add (Nat.mul a p) (Nat.mul b m)) (Nat.add (Nat.mul a m) (Nat.mul b p)))
    fun _ _ => h

/-- Apply `f` to the coefficient of each power of `x₀`. -/
def map (f : Poly → Poly) : Poly → Poly :=
  Poly.rec z (fun p m => h (f (c p m)) z) fun l _ _ u => h (f l) u

/-- `if p = z then a else b`, which spares the work on a part that is absent. -/
def ifAbsent (p a b : Poly) : Poly := Poly.rec a (fun _ _ => b) (fun _ _ _ _ => b) p

/-- `scale`, which spares the work for the coefficient of a monomial. -/
def times (p m : Nat) (q : Poly) : Poly := Bool.rec (scale p m q) q (Nat.beq p (Nat.succ m))

def mul : Poly → Poly → Poly :=
  Poly.rec (fun _ => z) times fun lo hi f g q =>
    Poly.rec z (fun p m => scale p m (h lo hi))
      (fun _ _ _ _ => ifAbsent hi (map f q) (ifAbsent lo (h z (g q)) (add (map f q) (h z (g q))))) q

/-- `w * p^2`, in half the work of `mul`. -/
def square (w : Nat) : Poly → Poly :=
  Poly.rec z (fun p m => scale (Nat.mul w p) (Nat.mul w m) (c p m)) fun lo hi l u =>
    h l (ifAbsent hi z
      (ifAbsent lo (h z u) (add (map (mul lo) (scale (Nat.mul 2 w) 0 hi)) (h z u))))

def compose : Poly → List Poly → Poly :=
  Poly.rec (fun _ => z) (fun p m _ => c p m) fun _ _ f g basis =>
    List.rec (f []) (fun b rest _ => add (mul b (g basis)) (f rest)) basis

def isZero : Poly → Bool := Poly.rec true Nat.beq fun _ _ a b => Bool.rec false b a

/-- `p`, with its variables numbered from `xₙ`. -/
def s (n : Nat) (p : Poly) : Poly := Nat.rec p (fun _ q => h q z) n

def var (i : Nat) : Poly := s i (h z (c 1 0))

def k : Int → Poly := Int.rec (fun n => Nat.rec z (fun _ _ => c n 0) n) fun n => c 0 (Nat.succ n)

def one : Poly := c 1 0

/-- The fraction `n / d` of a long `unit`. -/
def part (unit : Nat) (n : Int) (d : Nat) : Poly := scale (Nat.div unit d) 0 (k n)

def linear : List Int → Poly := List.rec z fun e _ rest => h rest (k e)

def weights : List Int → Poly := List.rec z fun e _ rest => h rest (h z (c e.natAbs 0))

end Poly

/-- The first `count` digits of a number in base `2 * half + 1`, each less `half`. -/
def unpack (half count : Nat) : Nat → List Int :=
  let base := Nat.succ (Nat.add half half)
  let entry (digit : Nat) : Int :=
    Bool.rec (.negSucc (Nat.sub half (Nat.succ digit))) (.ofNat (Nat.sub digit half))
      (Nat.ble half digit)
  Nat.rec (fun _ => []) (fun _ f n => entry (Nat.mod n base) :: f (Nat.div n base)) count

/-- A certificate lists the sums that it uses more than once. -/
def Squares.pick (list : List Squares) (i : Nat) : Squares := list.getD i none

def Squares.total : List Int → Nat := List.rec 0 fun e _ n => Nat.add e.natAbs n

open Poly in
def Squares.expand : Squares → Poly :=
  Squares.rec z (fun w p _ rest => add (Poly.square w p) rest) (fun basis _ q => q.compose basis)
    fun d row _ rest =>
      h (add (weights row) rest) (h (scale 2 0 (linear row)) (c (Nat.add d (total row)) 0))

variable {R : Type _}

def tail (v : Nat → R) : Nat → R := fun i => v (i + 1)

def push (x : R) (v : Nat → R) : Nat → R
  | 0 => x
  | i + 1 => v i

variable [Lean.Grind.Field R]

def Poly.eval : Poly → (Nat → R) → R
  | z, _ => 0
  | c p m, _ => (p : R) - (m : R)
  | h lo hi, v => lo.eval (tail v) + v 0 * hi.eval v

namespace Poly
variable (v : Nat → R)
attribute [local simp] eval Semiring.natCast_add Semiring.natCast_mul Semiring.natCast_zero
  Semiring.natCast_one

theorem eval_addConstant (p m q) : (addConstant p m q).eval v = (p : R) - (m : R) + q.eval v := by
  induction q generalizing v with
  | z => exact (Semiring.add_zero _).symm
  | c a b => show (c (a + p) (b + m)).eval v = _; simp; grobner
  | h lo hi f _ => show (h (addConstant p m lo) hi).eval v = _; simp [f, Semiring.add_assoc]

theorem eval_add (p q : Poly) : (p.add q).eval v = p.eval v + q.eval v := by
  induction p generalizing q v with
  | z => exact (AddCommMonoid.zero_add _).symm
  | c a b => exact eval_addConstant ..
  | h lo hi f g => cases q with
    | z => exact (Semiring.add_zero _).symm
    | c a b => show (h (lo.add (c a b)) hi).eval v = _; simp only [eval, f]; grobner
    | h l u => show (h (lo.add l) (hi.add u)).eval v = _; simp only [eval, f, g]; grobner

theorem eval_scale (p m q) : (scale p m q).eval v = ((p : R) - (m : R)) * q.eval v := by
  induction q generalizing v with
  | z => exact (Semiring.mul_zero _).symm
  | c a b => show (c (a * p + b * m) (a * m + b * p)).eval v = _; simp; grobner
  | h lo hi f g =>
    show (h (lo.scale p m) (hi.scale p m)).eval v = _; simp only [eval, f, g]; grobner

theorem eval_times (p m q) : (times p m q).eval v = ((p : R) - (m : R)) * q.eval v := by
  unfold times
  cases e : Nat.beq p (Nat.succ m)
  · exact eval_scale ..
  · cases Nat.eq_of_beq_eq_true e
    show q.eval v = (((m + 1 : Nat) : R) - _) * _; simp; grobner

theorem eval_map {f : Poly → Poly} {r : R}
    (e : ∀ q, (f q).eval (tail v) = r * q.eval (tail v)) (q) :
    (map f q).eval v = r * q.eval v := by
  induction q with
  | z => exact (Semiring.mul_zero _).symm
  | c a b => show (h (f (c a b)) z).eval v = _; simp only [eval, e]; grobner
  | h lo hi _ g => show (h (f lo) (map f hi)).eval v = _; simp only [eval, e, g]; grobner

theorem eval_ifAbsent {p a b : Poly} {x : R} (absent : p = z → a.eval v = x) (e : b.eval v = x) :
    (ifAbsent p a b).eval v = x := by
  cases p <;> first | exact e | exact absent rfl

theorem eval_mul (p q : Poly) : (p.mul q).eval v = p.eval v * q.eval v := by
  induction p generalizing q v with
  | z => exact (Semiring.zero_mul _).symm
  | c a b => exact eval_times ..
  | h lo hi f g =>
    cases q with
    | z => exact (Semiring.mul_zero _).symm
    | c a b => exact (eval_scale v a b (h lo hi)).trans (CommSemiring.mul_comm ..)
    | h l u =>
      have low := eval_map v (f (tail v)) (h l u)
      have high : (h z (hi.mul (h l u))).eval v = 0 + v 0 * (hi.eval v * (h l u).eval v) := by
        rw [← g]; rfl
      refine eval_ifAbsent v (fun e => low.trans ?_) (eval_ifAbsent v (fun e => high.trans ?_)
        ((eval_add v (map lo.mul (h l u)) (h z (hi.mul (h l u)))).trans ?_))
      · simp only [e, eval]; grobner
      · simp only [e, eval]; grobner
      · rw [low, high]; simp only [eval]; grobner

theorem eval_square (w : Nat) (p : Poly) : (square w p).eval v = (w : R) * p.eval v ^ 2 := by
  induction p generalizing v with
  | z => show (0 : R) = _ * 0 ^ 2; grobner
  | c p m => refine (eval_scale v (w * p) (w * m) (c p m)).trans ?_; simp; grobner
  | h lo hi f g =>
    have upper : (ifAbsent hi z (ifAbsent lo (h z (square w hi))
        (add (map (mul lo) (scale (2 * w) 0 hi)) (h z (square w hi))))).eval v
        = (w : R) * hi.eval v * (2 * lo.eval (tail v) + v 0 * hi.eval v) := by
      refine eval_ifAbsent v (fun e => ?_) (eval_ifAbsent v (fun e => ?_) ?_)
      · simp only [e, eval]; grobner
      · simp only [e, eval, g]; grobner
      · simp [eval_add, eval_map v (eval_mul (tail v) lo), eval_scale, g, Nat.two_mul]; grobner
    refine (congrArg (fun x => (square w lo).eval (tail v) + v 0 * x) upper).trans ?_
    simp only [f, eval]; grobner

theorem eval_compose (p : Poly) (basis : List Poly) :
    (p.compose basis).eval v = p.eval fun i => (basis.getD i z).eval v := by
  induction p generalizing basis with
  | z | c => rfl
  | h lo hi f g => cases basis with
    | nil =>
      refine (f []).trans ?_
      show _ = lo.eval (fun _ => (0 : R)) + 0 * _
      rw [Semiring.zero_mul, Semiring.add_zero]; rfl
    | cons b rest =>
      show (add (mul b (hi.compose (b :: rest))) (lo.compose rest)).eval v
        = lo.eval (fun i => (rest.getD i z).eval v) + b.eval v * _
      rw [eval_add, eval_mul, f, g, Semiring.add_comm]

theorem eval_isZero {p : Poly} (e : p.isZero = true) : p.eval v = 0 := by
  induction p generalizing v with
  | z => rfl
  | c a b => cases Nat.eq_of_beq_eq_true e; exact AddCommGroup.sub_self _
  | h lo hi f g =>
    replace e : Bool.rec (motive := fun _ => Bool) false hi.isZero lo.isZero = true := e
    cases low : lo.isZero <;> rw [low] at e
    · cases e
    · rw [eval, f _ low, g _ e, Semiring.mul_zero, Semiring.add_zero]

theorem eval_lift (p : Poly) : (h p z).eval v = p.eval (tail v) := by
  simp only [eval, Semiring.mul_zero, Semiring.add_zero]

theorem eval_var (i : Nat) : (var i).eval v = v i := by
  induction i generalizing v with
  | zero => show (h z (c 1 0)).eval v = _; simp; grobner
  | succ i f => exact (eval_lift v (var i)).trans (f _)

theorem eval_k (e : Int) : (k e).eval v = (e.natAbs : R) ∨ (k e).eval v = -(e.natAbs : R) := by
  rcases e with (_ | n) | n
  · exact .inl Semiring.natCast_zero.symm
  · left; show ((n + 1 : Nat) : R) - ((0 : Nat) : R) = ((n + 1 : Nat) : R); simp; grobner
  · right; show ((0 : Nat) : R) - ((n + 1 : Nat) : R) = -((n + 1 : Nat) : R); simp; grobner

end Poly

variable [LE R] [LT R] [Std.IsLinearOrder R] [Std.LawfulOrderLT R] [OrderedRing R]

omit [Std.LawfulOrderLT R] in
theorem add_nonnegative {a b : R} (p : 0 ≤ a) (q : 0 ≤ b) : 0 ≤ a + b := by
  simpa only [Semiring.add_zero] using OrderedAdd.add_le_add p q

theorem square_nonnegative (w : Nat) (a : R) : 0 ≤ (w : R) * a ^ 2 :=
  OrderedRing.mul_nonneg OrderedRing.natCast_nonneg OrderedRing.sq_nonneg

open Poly in
theorem Squares.pairs_nonnegative (x : R) (row : List Int) (v : Nat → R) :
    0 ≤ (weights row).eval v + 2 * x * (linear row).eval v + (total row : R) * x ^ 2 := by
  induction row generalizing v with
  | nil =>
    refine Std.le_trans (square_nonnegative 0 x) (Std.le_of_eq ?_)
    show _ = 0 + _ * 0 + ((0 : Nat) : R) * _; grobner
  | cons e row f =>
    show 0 ≤ (h (weights row) (h z (c e.natAbs 0))).eval v + 2 * x * (h (linear row) (k e)).eval v
      + ((e.natAbs + total row : Nat) : R) * x ^ 2
    simp only [eval, Semiring.natCast_add, Semiring.natCast_zero]
    have either := fun y => add_nonnegative (f (tail v)) (square_nonnegative e.natAbs (x + y))
    rcases eval_k v e with sign | sign <;> rw [sign]
    · exact Std.le_trans (either (v 0)) (Std.le_of_eq (by grobner))
    · exact Std.le_trans (either (-v 0)) (Std.le_of_eq (by grobner))

open Poly in
theorem Squares.nonnegative (s : Squares) (v : Nat → R) : 0 ≤ s.expand.eval v := by
  induction s generalizing v with
  | none => exact Std.le_refl (0 : R)
  | square w p s f =>
    show 0 ≤ (add (Poly.square w p) s.expand).eval v
    rw [eval_add, eval_square]; exact add_nonnegative (square_nonnegative ..) (f v)
  | over basis s f => show 0 ≤ (s.expand.compose basis).eval v; rw [eval_compose]; exact f _
  | pairs d row s f =>
    refine Std.le_trans (add_nonnegative (square_nonnegative d (v 0))
      (add_nonnegative (f (tail v)) (pairs_nonnegative (v 0) row (tail v)))) (Std.le_of_eq ?_)
    show _ = (h (add (weights row) s.expand)
      (h (scale 2 0 (linear row)) (c (d + total row) 0))).eval v
    simp only [eval, eval_add, eval_scale, Semiring.natCast_add, Semiring.natCast_zero,
      ← Semiring.ofNat_eq_natCast 2]
    grobner

end
end Certify
