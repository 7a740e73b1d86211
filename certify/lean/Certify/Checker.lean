import Certify.Polynomial

/-! A checker of certificates, and what its statements and facts mean in an ordered field. -/

set_option autoImplicit false

namespace Certify
open Lean.Grind
attribute [local instance] Semiring.natCast

/-- `over p d` is `p / (d + 1)`. -/
structure Ratio where over ::
  top : Poly
  below : Nat

inductive Term
  | num (n : Nat) | var (i : Nat) | neg (a : Term) | inv (a : Term) | pow (a : Term) (n : Nat)
  | add (a b : Term) | sub (a b : Term) | mul (a b : Term) | div (a b : Term)

/-- The checker learns nothing from `other`, whether it holds or fails. -/
inductive Formula
  | le (a b : Term) | lt (a b : Term) | eq (a b : Term) | absurd | other (p : Prop)
  | not (f : Formula) | and (f g : Formula) | or (f g : Formula) | imp (f g : Formula)
  | iff (f g : Formula)

inductive Sign | nonnegative | positive | zero | nonzero

inductive Fact | sign (s : Sign) (a : Ratio) | trivial | both (f g : Fact) | either (f g : Fact)

/-- A nonnegative part of an identity. -/
inductive Summand
  | block (facts : List Nat) (weight : Nat) (squares : Squares)
  | multiple (multiplier : Poly) (equation : Nat)
  | times (fact : Nat) (s : Summand)
  | plus (s t : Summand)

/-- A refutation. It names a fact by its age, from 0 for the latest. A step that defines a variable
calls it `x₀`, and so renumbers the others. -/
inductive Proof
  /-- Define the inverse of `a`, which is 0 if `a` is. -/
  | invert (a : Ratio) (rest : Proof)
  /-- Suppose that the statement fails. Its denominators are constant, or have been inverted. -/
  | deny (rest : Proof)
  | identity (weight : Nat) (strict : List Nat) (summands : List Summand)
  | split (s : Sign) (a : Ratio) (otherwise rest : Proof)
  | cases (disjunction : Nat) (first second : Proof)
  | root (order radicand : Nat) (rest : Proof)
  | quotient (numerator : Ratio) (denominator : Nat) (rest : Proof)

structure Branch where
  /-- How many variables the proof has defined. -/
  depth : Nat
  /-- Denominators, each with its inverse. -/
  inverses : List (Ratio × Ratio)
  facts : List Fact

noncomputable section
namespace Ratio

def whole (p : Poly) : Ratio := ⟨p, 0⟩
def nat (n : Nat) : Ratio := whole (.c n 0)
def lift (a : Ratio) : Ratio := ⟨.h a.top .z, a.below⟩
def neg (a : Ratio) : Ratio := ⟨a.top.scale 0 1, a.below⟩
def mul (a b : Ratio) : Ratio :=
  ⟨a.top.mul b.top, Nat.add (Nat.mul a.below (Nat.succ b.below)) b.below⟩

/-- The numerator over `d + 1`, if that is a multiple of the denominator. -/
def raise (a : Ratio) (d : Nat) : Poly :=
  bif Nat.beq a.below d then a.top else a.top.scale (Nat.div (Nat.succ d) (Nat.succ a.below)) 0

def add (a b : Ratio) : Ratio :=
  let d := Nat.sub (Nat.lcm (Nat.succ a.below) (Nat.succ b.below)) 1
  ⟨(a.raise d).add (b.raise d), d⟩

def sub (a b : Ratio) : Ratio := a.add b.neg
def pow (a : Ratio) (n : Nat) : Ratio := Nat.rec (nat 1) (fun _ p => a.mul p) n
def isZero (a : Ratio) : Bool := a.top.isZero

/-- The inverse of the constant term. This is a guess, which `Branch.inverse` confirms. -/
def reciprocal (a : Ratio) : Ratio :=
  Poly.rec (whole .z)
    (fun p m => bif Nat.ble m p then ⟨.c (a.below + 1) 0, p - m - 1⟩
      else ⟨.c 0 (a.below + 1), m - p - 1⟩)
    (fun _ _ lo _ => lo) a.top

end Ratio

def Branch.inverse (b : Branch) (a : Ratio) : Option Ratio :=
  match b.inverses.find? fun entry => (a.sub entry.1).isZero with
  | some entry => some entry.2
  | none => bif ((a.mul a.reciprocal).sub (.nat 1)).isZero then some a.reciprocal else none

def Term.normal (b : Branch) : Term → Option Ratio :=
  Term.rec (fun n => some (.nat n)) (fun i => some (.whole (.var (Nat.add i b.depth))))
    (fun _ p => p.map .neg) (fun _ p => p.bind b.inverse) (fun _ n p => p.map (·.pow n))
    (fun _ _ p q => p.bind fun p => q.map p.add) (fun _ _ p q => p.bind fun p => q.map p.sub)
    (fun _ _ p q => p.bind fun p => q.map p.mul)
    (fun _ _ p q => p.bind fun p => (q.bind b.inverse).map p.mul)

def Sign.fails : Sign → Ratio → Fact
  | nonnegative, a => .sign positive a.neg
  | positive, a => .sign nonnegative a.neg
  | zero, a => .sign nonzero a
  | nonzero, a => .sign zero a

def Sign.facts (s : Sign) (b : Branch) (t : Term) : Option (Fact × Fact) :=
  (t.normal b).map fun a => (.sign s a, s.fails a)

/-- What is known where the formula holds, and what is known where it fails. -/
def Formula.facts (b : Branch) : Formula → Option (Fact × Fact) :=
  Formula.rec (fun x y => Sign.nonnegative.facts b (y.sub x))
    (fun x y => Sign.positive.facts b (y.sub x)) (fun x y => Sign.zero.facts b (x.sub y))
    (some (.sign .positive (.whole .z), .trivial)) (fun _ => some (.trivial, .trivial))
    (fun _ p => p.map fun p => (p.2, p.1))
    (fun _ _ p q => p.bind fun p => q.map fun q => (.both p.1 q.1, .either p.2 q.2))
    (fun _ _ p q => p.bind fun p => q.map fun q => (.either p.1 q.1, .both p.2 q.2))
    (fun _ _ p q => p.bind fun p => q.map fun q => (.either p.2 q.1, .both p.1 q.2))
    (fun _ _ p q => p.bind fun p => q.map fun q =>
      (.both (.either p.2 q.1) (.either q.2 p.1), .either (.both p.1 q.2) (.both q.1 p.2)))

def Fact.lift : Fact → Fact :=
  Fact.rec (fun s a => sign s a.lift) trivial (fun _ _ => both) fun _ _ => either

def Fact.onto : Fact → List Fact → List Fact :=
  Fact.rec (fun s a => (sign s a :: ·)) (fun facts => facts) (fun _ _ f g facts => g (f facts))
    fun f g _ _ => (either f g :: ·)

namespace Branch

def assume (b : Branch) (f : Fact) : Branch := { b with facts := f.onto b.facts }

/-- Make room for a new `x₀`. -/
def lift (b : Branch) : Branch :=
  ⟨b.depth + 1, b.inverses.map fun e => (e.1.lift, e.2.lift), b.facts.map .lift⟩

def fact (b : Branch) (i : Nat) : Fact := b.facts.getD i .trivial

def nonnegative (b : Branch) (i : Nat) : Option Ratio :=
  match b.fact i with | .sign .nonnegative a | .sign .positive a => some a | _ => none

def positive (b : Branch) (i : Nat) : Option Ratio :=
  match b.fact i with | .sign .positive a => some a | .sign .nonzero a => some (a.mul a) | _ => none

def nonzero (b : Branch) (i : Nat) : Option Ratio :=
  match b.fact i with | .sign .nonzero a | .sign .positive a => some a | _ => none

def zero (b : Branch) (i : Nat) : Option Ratio :=
  match b.fact i with | .sign .zero a => some a | _ => none

end Branch

def product (factor : Nat → Option Ratio) (weight : Nat) : List Nat → Option Ratio :=
  List.rec (some (.nat weight)) fun i _ rest => (factor i).bind fun a => rest.map a.mul

def Summand.all : List Summand → Summand := List.rec (block [] 0 .none) fun s _ => plus s

def Summand.expand (b : Branch) : Summand → Option Ratio :=
  Summand.rec (fun facts w s => (product b.nonnegative w facts).map (·.mul (.whole s.expand)))
    (fun p i => (b.zero i).map (·.mul (.whole p)))
    (fun i _ q => (b.nonnegative i).bind fun a => q.map a.mul)
    fun _ _ p q => p.bind fun a => q.map a.add

def Branch.sum (b : Branch) (start : Option Ratio) : List Summand → Option Ratio :=
  List.rec start fun s _ rest => (s.expand b).bind fun a => rest.map a.add

/-- The variable that the latest step defined. -/
def fresh : Ratio := .whole (.var 0)

def Branch.invert (b : Branch) (a : Ratio) : Branch :=
  assume { b.lift with inverses := (a.lift, fresh) :: b.lift.inverses }
    (.either (.both (.sign .zero a.lift) (.sign .zero fresh))
      (.both (.sign .nonzero a.lift) (.sign .zero ((a.lift.mul fresh).sub (.nat 1)))))

/-- `roots` says whether the proof may take roots. -/
def Proof.refutes (roots : Bool) (statement : Formula) : Proof → Branch → Bool :=
  Proof.rec (fun a _ rest b => rest (b.invert a))
    (fun _ rest b => (statement.facts b).any fun p => rest (b.assume p.2))
    (fun w strict summands b =>
      Nat.ble 1 w && (b.sum (product b.positive w strict) summands).any (·.isZero))
    (fun s a _ _ otherwise rest b =>
      otherwise (b.assume (s.fails a)) && rest (b.assume (.sign s a)))
    (fun i _ _ first second b =>
      match b.fact i with | .either f g => first (b.assume f) && second (b.assume g) | _ => false)
    (fun n i _ rest b => roots && Nat.ble 1 n && (b.nonnegative i).any fun a => rest (b.lift.assume
      (.both (.sign .nonnegative fresh) (.sign .zero ((fresh.pow n).sub a.lift)))))
    fun a i _ rest b => (b.nonzero i).any fun d =>
      rest (b.lift.assume (.sign .zero ((d.lift.mul fresh).sub a.lift)))

def check (roots : Bool) (statement : Formula) (proof : Proof) : Bool :=
  proof.refutes roots statement ⟨0, [], []⟩

/-! Meanings. -/

variable {R : Type _} [Lean.Grind.Field R]

def Ratio.eval (a : Ratio) (v : Nat → R) : R := a.top.eval v * ((a.below + 1 : Nat) : R)⁻¹

def Term.eval (v : Nat → R) : Term → R :=
  Term.rec (fun n => OfNat.ofNat n) v (fun _ a => -a) (fun _ a => a⁻¹) (fun _ n a => a ^ n)
    (fun _ _ a b => a + b) (fun _ _ a b => a - b) (fun _ _ a b => a * b) fun _ _ a b => a / b

def values (list : List R) (i : Nat) : R := list.getD i 0

variable [LE R] [LT R]

def Formula.Holds (v : Nat → R) : Formula → Prop :=
  Formula.rec (fun a b => a.eval v ≤ b.eval v) (fun a b => a.eval v < b.eval v)
    (fun a b => a.eval v = b.eval v) False (fun p => p) (fun _ => Not) (fun _ _ => And)
    (fun _ _ => Or) (fun _ _ p q => p → q) fun _ _ => Iff

def Fact.Holds (v : Nat → R) : Fact → Prop
  | sign .nonnegative a => 0 ≤ a.eval v
  | sign .positive a => 0 < a.eval v
  | sign .zero a => a.eval v = 0
  | sign .nonzero a => a.eval v ≠ 0
  | trivial => True
  | both f g => f.Holds v ∧ g.Holds v
  | either f g => f.Holds v ∨ g.Holds v

/-- `v` gives the variables of the statement, and `w` those of the proof. -/
structure Branch.Holds (b : Branch) (v w : Nat → R) : Prop where
  same : ∀ i, w (i + b.depth) = v i
  inverses : ∀ e ∈ b.inverses, e.2.eval w = (e.1.eval w)⁻¹
  facts : ∀ f ∈ b.facts, f.Holds w

/-- Each nonnegative number has roots of every order. This holds in `ℝ`, and fails in `ℚ`. -/
def HasRoots (R : Type _) [Lean.Grind.Field R] [LE R] : Prop :=
  ∀ (n : Nat) (a : R), n ≠ 0 → 0 ≤ a → ∃ t : R, 0 ≤ t ∧ t ^ n = a

end
end Certify
