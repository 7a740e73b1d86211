import Certify.Checker

/-! The checker accepts only what holds, in every ordered field. -/

set_option autoImplicit false

namespace Certify
open Lean.Grind
attribute [local instance] Semiring.natCast
set_option linter.unusedSectionVars false

variable {R : Type _} [Lean.Grind.Field R] [LE R] [LT R]
variable [Std.IsLinearOrder R] [Std.LawfulOrderLT R] [OrderedRing R] {v w : Nat → R} {b : Branch}

namespace Ratio
variable (a c : Ratio) (v)

theorem eval_whole (p : Poly) : (whole p).eval v = p.eval v := by
  show _ * ((1 : Nat) : R)⁻¹ = _
  rw [Semiring.natCast_one, Lean.Grind.Field.inv_one, Semiring.mul_one]; rfl

theorem eval_nat (n : Nat) : (nat n).eval v = (n : R) := by
  rw [nat, eval_whole, Poly.eval, Semiring.natCast_zero]; grobner

theorem eval_lift (x : R) : a.lift.eval (push x v) = a.eval v :=
  congrArg (· * _) (Poly.eval_lift (push x v) a.top)

theorem eval_neg : a.neg.eval v = -a.eval v := by
  simp only [eval, neg, Poly.eval_scale, Semiring.natCast_one, Semiring.natCast_zero]
  generalize (_ : R)⁻¹ = d; grobner

theorem eval_mul : (a.mul c).eval v = a.eval v * c.eval v := by
  have : (a.mul c).below + 1 = (a.below + 1) * (c.below + 1) := (Nat.succ_mul _ (_ + 1)).symm
  rw [eval, this, Semiring.natCast_mul, Lean.Grind.Field.inv_mul, mul, Poly.eval_mul, eval, eval]
  generalize (_ : R)⁻¹ = d; generalize (_ : R)⁻¹ = e; grobner

theorem eval_raise {d : Nat} (divides : a.below + 1 ∣ d + 1) :
    (a.raise d).eval v * ((d + 1 : Nat) : R)⁻¹ = a.eval v := by
  unfold raise
  cases same : Nat.beq a.below d
  · obtain ⟨k, e⟩ := divides
    have pos : (0 : R) < (k : R) := OrderedRing.pos_natCast_of_pos k
      (Nat.pos_of_ne_zero fun zero => by simp [zero] at e)
    have one := Lean.Grind.Field.mul_inv_cancel (Std.ne_of_lt pos).symm
    show (a.top.scale ((d + 1) / (a.below + 1)) 0).eval v * _ = _
    rw [e, Nat.mul_div_cancel_left _ (Nat.succ_pos _), Semiring.natCast_mul,
      Lean.Grind.Field.inv_mul,
      Poly.eval_scale, Semiring.natCast_zero, eval]
    generalize (k : R)⁻¹ = i at one; generalize (_ : R)⁻¹ = j; clear pos e same; grobner
  · cases Nat.eq_of_beq_eq_true same; rfl

theorem eval_add : (a.add c).eval v = a.eval v + c.eval v := by
  have e : (a.add c).below + 1 = Nat.lcm (a.below + 1) (c.below + 1) :=
    Nat.sub_add_cancel (Nat.lcm_pos (Nat.succ_pos _) (Nat.succ_pos _))
  rw [← eval_raise v a (e ▸ Nat.dvd_lcm_left ..), ← eval_raise v c (e ▸ Nat.dvd_lcm_right ..),
    ← Semiring.right_distrib, ← Poly.eval_add]
  rfl

theorem eval_sub : (a.sub c).eval v = a.eval v - c.eval v := by
  rw [sub, eval_add, eval_neg, Ring.sub_eq_add_neg]

theorem eval_pow (n : Nat) : (a.pow n).eval v = a.eval v ^ n := by
  induction n with
  | zero => exact (eval_nat v 1).trans (Semiring.natCast_one.trans (Semiring.pow_zero _).symm)
  | succ n f =>
    refine (eval_mul v a (a.pow n)).trans ?_
    rw [f, Semiring.pow_succ, CommSemiring.mul_comm]

theorem eval_isZero {a : Ratio} (e : a.isZero = true) : a.eval v = 0 := by
  rw [eval, Poly.eval_isZero v e, Semiring.zero_mul]

theorem eval_same {a c : Ratio} (e : (a.sub c).isZero = true) : a.eval v = c.eval v :=
  AddCommGroup.sub_eq_zero_iff.mp ((eval_sub v a c).symm.trans (eval_isZero v e))

end Ratio
open Ratio

theorem eval_fresh (x : R) : fresh.eval (push x w) = x := (eval_whole ..).trans (Poly.eval_var ..)

theorem Branch.Holds.inverse (ok : b.Holds v w) {a c} (e : b.inverse a = some c) :
    c.eval w = (a.eval w)⁻¹ := by
  unfold Branch.inverse at e
  split at e
  next entry found =>
    cases e
    have same := List.find?_some found
    rw [eval_same w same]; exact ok.inverses _ (List.mem_of_find?_eq_some found)
  next =>
    cases one : ((a.mul a.reciprocal).sub (.nat 1)).isZero <;> rw [one] at e <;> cases e
    apply Lean.Grind.Field.eq_inv_of_mul_eq_one
    rw [CommSemiring.mul_comm, ← eval_mul, eval_same w one, eval_nat, Semiring.natCast_one]

theorem of_map {α β} {x : Option α} {f : α → β} {c} (e : x.map f = some c) :
    ∃ a, x = some a ∧ f a = c := Option.map_eq_some_iff.mp e

theorem of_pair {α β γ} {x : Option α} {y : Option β} {f : α → β → γ} {c}
    (e : (x.bind fun a => y.map (f a)) = some c) : ∃ a b, x = some a ∧ y = some b ∧ f a b = c := by
  cases x <;> cases y <;> cases e; exact ⟨_, _, rfl, rfl, rfl⟩

theorem Branch.Holds.normal (ok : b.Holds v w) (t : Term) :
    ∀ {c}, t.normal b = some c → c.eval w = t.eval v := by
  induction t <;> intro c e
  case num n => cases e; exact (eval_nat w n).trans (Semiring.natCast_eq_ofNat n)
  case var i => cases e; exact ((eval_whole ..).trans (Poly.eval_var ..)).trans (ok.same i)
  case neg f => obtain ⟨_, p, rfl⟩ := of_map e; rw [eval_neg, f p]; rfl
  case inv f => obtain ⟨_, p, q⟩ := Option.bind_eq_some_iff.mp e; rw [ok.inverse q, f p]; rfl
  case pow f => obtain ⟨_, p, rfl⟩ := of_map e; rw [eval_pow, f p]; rfl
  case add f g => obtain ⟨_, _, p, q, rfl⟩ := of_pair e; rw [eval_add, f p, g q]; rfl
  case sub f g => obtain ⟨_, _, p, q, rfl⟩ := of_pair e; rw [eval_sub, f p, g q]; rfl
  case mul f g => obtain ⟨_, _, p, q, rfl⟩ := of_pair e; rw [eval_mul, f p, g q]; rfl
  case div f g =>
    obtain ⟨_, _, p, q, rfl⟩ := of_pair e
    obtain ⟨_, q, r⟩ := Option.bind_eq_some_iff.mp q
    rw [eval_mul, ok.inverse r, f p, g q, ← Lean.Grind.Field.div_eq_mul_inv]; rfl

theorem Sign.fails_holds {s : Sign} {a} (no : ¬(Fact.sign s a).Holds w) : (s.fails a).Holds w := by
  cases s <;> simp only [fails, Fact.Holds, eval_neg] at * <;> grind

/-- The first fact holds if `p` does, and the second if not. -/
def Decides (w : Nat → R) (p : Prop) (f : Fact × Fact) : Prop :=
  (p → f.1.Holds w) ∧ (¬p → f.2.Holds w)

theorem Sign.decides {s : Sign} {t f} {p : Prop} (ok : b.Holds v w) (e : s.facts b t = some f)
    (same : ∀ a, a.eval w = t.eval v → ((Fact.sign s a).Holds w ↔ p)) : Decides w p f := by
  obtain ⟨a, normal, rfl⟩ := of_map e
  have same := same a (ok.normal t normal)
  exact ⟨same.mpr, fun no => fails_holds (mt same.mp no)⟩

theorem Branch.Holds.decides (ok : b.Holds v w) (f : Formula) :
    ∀ {c}, f.facts b = some c → Decides w (f.Holds v) c := by
  induction f <;> intro c e
  case le =>
    exact Sign.decides ok e fun _ e => by rw [Fact.Holds, e]; exact OrderedAdd.sub_nonneg_iff
  case lt =>
    exact Sign.decides ok e fun _ e => by rw [Fact.Holds, e]; exact OrderedAdd.sub_pos_iff
  case eq =>
    exact Sign.decides ok e fun _ e => by rw [Fact.Holds, e]; exact AddCommGroup.sub_eq_zero_iff
  case absurd => cases e; exact ⟨False.elim, fun _ => True.intro⟩
  case other => cases e; exact ⟨fun _ => True.intro, fun _ => True.intro⟩
  case not f =>
    obtain ⟨_, p, rfl⟩ := of_map e
    exact ⟨(f p).2, fun no => (f p).1 (Classical.not_not.mp no)⟩
  all_goals
    rename_i x y f g
    obtain ⟨_, _, p, q, rfl⟩ := of_pair e
    have f := f p; have g := g q
    clear e p q
    first
      | change Decides w (x.Holds v ∧ y.Holds v) _ | change Decides w (x.Holds v ∨ y.Holds v) _
      | change Decides w (x.Holds v → y.Holds v) _ | change Decides w (x.Holds v ↔ y.Holds v) _
    by_cases first : x.Holds v <;> by_cases second : y.Holds v <;>
      simp [Decides, first, second] at f g <;> simp [Decides, Fact.Holds, first, second, f, g]

theorem Fact.onto_holds {f : Fact} (holds : f.Holds w) {facts : List Fact}
    (all : ∀ g ∈ facts, g.Holds w) : ∀ g ∈ f.onto facts, g.Holds w := by
  induction f generalizing facts with
  | trivial => exact all
  | both _ _ f g => exact g holds.2 (f holds.1 all)
  | sign | either => exact List.forall_mem_cons.mpr ⟨holds, all⟩

theorem Fact.lift_holds {f : Fact} (x : R) (holds : f.Holds w) : f.lift.Holds (push x w) := by
  induction f with
  | trivial => exact holds
  | both _ _ f g => exact And.imp f g holds
  | either _ _ f g => exact Or.imp f g holds
  | sign s a => show (sign s a.lift).Holds _; cases s <;> rwa [Holds, eval_lift]

namespace Branch.Holds
variable (ok : b.Holds v w) {i : Nat} {a : Ratio}
include ok

theorem assume {f : Fact} (holds : f.Holds w) : (b.assume f).Holds v w :=
  ⟨ok.same, ok.inverses, Fact.onto_holds holds ok.facts⟩

theorem lift (x : R) : b.lift.Holds v (push x w) :=
  ⟨ok.same, List.forall_mem_map.mpr fun e member => by simp only [eval_lift, ok.inverses e member],
    List.forall_mem_map.mpr fun f member => Fact.lift_holds x (ok.facts f member)⟩

theorem invert (a : Ratio) : (b.invert a).Holds v (push (a.eval w)⁻¹ w) := by
  have up := ok.lift (a.eval w)⁻¹
  refine assume (b := { b.lift with inverses := _ :: _ })
    ⟨up.same, List.forall_mem_cons.mpr ⟨?_, up.inverses⟩, up.facts⟩ ?_
  · simp only [eval_fresh, eval_lift]
  · simp only [Fact.Holds, eval_sub, eval_mul, eval_fresh, eval_lift, eval_nat,
      Semiring.natCast_one,
      AddCommGroup.sub_eq_zero_iff, Lean.Grind.Field.inv_eq_zero_iff, and_self]
    exact (Classical.em _).imp_right fun no => ⟨no, Lean.Grind.Field.mul_inv_cancel no⟩

theorem fact (i : Nat) : (b.fact i).Holds w := by
  rw [Branch.fact, List.getD_eq_getElem?_getD]
  cases e : b.facts[i]? with
  | none => exact True.intro
  | some f => exact ok.facts f (List.mem_of_getElem? e)

theorem at_place {f} (e : b.fact i = f) : f.Holds w := e ▸ ok.fact i

theorem nonnegative (e : b.nonnegative i = some a) : 0 ≤ a.eval w := by
  unfold Branch.nonnegative at e
  split at e <;> cases e <;> rename_i place
  · exact ok.at_place place
  · exact Std.le_of_lt (ok.at_place place)

theorem positive (e : b.positive i = some a) : 0 < a.eval w := by
  unfold Branch.positive at e
  split at e <;> cases e <;> rename_i place
  · exact ok.at_place place
  · rw [eval_mul, ← Semiring.pow_two]; exact OrderedRing.sq_pos (ok.at_place place)

theorem nonzero (e : b.nonzero i = some a) : a.eval w ≠ 0 := by
  unfold Branch.nonzero at e
  split at e <;> cases e <;> rename_i place
  · exact ok.at_place place
  · exact (Std.ne_of_lt (ok.at_place place)).symm

theorem zero (e : b.zero i = some a) : a.eval w = 0 := by
  unfold Branch.zero at e
  split at e <;> cases e
  exact ok.at_place ‹_›

end Branch.Holds

theorem product_holds (P : R → Prop) (closed : ∀ {x y}, P x → P y → P (x * y)) {factor} {n : Nat}
    (start : P (n : R)) (each : ∀ {i a}, factor i = some a → P (a.eval w)) (places : List Nat) :
    ∀ {c}, product factor n places = some c → P (c.eval w) := by
  induction places <;> intro c e
  case nil => cases e; rwa [eval_nat]
  case cons f => obtain ⟨_, _, p, q, rfl⟩ := of_pair e; rw [eval_mul]; exact closed (each p) (f q)

theorem Branch.Holds.expand (ok : b.Holds v w) {s : Summand} :
    ∀ {c}, s.expand b = some c → 0 ≤ c.eval w := by
  induction s <;> intro c e
  case block =>
    obtain ⟨_, p, rfl⟩ := of_map e
    rw [eval_mul, eval_whole]
    exact OrderedRing.mul_nonneg
      (product_holds (0 ≤ ·) OrderedRing.mul_nonneg OrderedRing.natCast_nonneg ok.nonnegative _ p)
      (Squares.nonnegative ..)
  case multiple =>
    obtain ⟨_, p, rfl⟩ := of_map e
    rw [eval_mul, ok.zero p, Semiring.zero_mul]; exact Std.le_refl _
  case times f =>
    obtain ⟨_, _, p, q, rfl⟩ := of_pair e
    rw [eval_mul]; exact OrderedRing.mul_nonneg (ok.nonnegative p) (f q)
  case plus f g =>
    obtain ⟨_, _, p, q, rfl⟩ := of_pair e
    rw [eval_add]; exact add_nonnegative (f p) (g q)

theorem Branch.Holds.sum (ok : b.Holds v w) {start} (pos : ∀ {a}, start = some a → 0 < a.eval w)
    (summands : List Summand) : ∀ {c}, b.sum start summands = some c → 0 < c.eval w := by
  induction summands <;> intro c e
  case nil => exact pos e
  case cons f =>
    obtain ⟨_, _, p, q, rfl⟩ := of_pair e
    have p := ok.expand p; have q := f q
    rw [eval_add]; clear e f pos; grind

theorem of_any {α} {x : Option α} {f : α → Bool} (e : x.any f = true) :
    ∃ a, x = some a ∧ f a = true := (Option.any_eq_true ..).mp e

theorem Proof.sound {roots f} (has : roots = true → HasRoots R) (fails : ¬f.Holds v) (p : Proof) :
    ∀ {b : Branch} {w}, p.refutes roots f b = true → ¬b.Holds v w := by
  induction p <;> intro b w e ok
  case invert a _ rest => exact rest e (ok.invert a)
  case deny rest =>
    obtain ⟨_, p, e⟩ := of_any e
    exact rest e (ok.assume ((ok.decides f p).2 fails))
  case identity n strict summands =>
    obtain ⟨weight, e⟩ := Bool.and_eq_true_iff.mp e
    obtain ⟨_, p, e⟩ := of_any e
    have start := OrderedRing.pos_natCast_of_pos (R := R) n (Nat.le_of_ble_eq_true weight)
    have pos := ok.sum (product_holds (0 < ·) OrderedRing.mul_pos start ok.positive strict) _ p
    exact Std.ne_of_lt pos (eval_isZero w e).symm
  case split otherwise rest =>
    obtain ⟨p, q⟩ := Bool.and_eq_true_iff.mp e
    exact otherwise p (ok.assume (Sign.fails_holds fun holds => rest q (ok.assume holds)))
  case cases i x y first second =>
    have holds := ok.fact i
    replace e : (match b.fact i with
      | .either p q => x.refutes roots f (b.assume p) && y.refutes roots f (b.assume q)
      | _ => false) = true := e
    split at e
    next place =>
      obtain ⟨p, q⟩ := Bool.and_eq_true_iff.mp e
      exact (ok.at_place place).elim (first p ∘ ok.assume) (second q ∘ ok.assume)
    next => cases e
  case root n _ _ rest =>
    obtain ⟨allowed, e⟩ := Bool.and_eq_true_iff.mp e
    obtain ⟨allowed, order⟩ := Bool.and_eq_true_iff.mp allowed
    obtain ⟨_, p, e⟩ := of_any e
    obtain ⟨t, root⟩ :=
      has allowed n _ (Nat.ne_of_gt (Nat.le_of_ble_eq_true order)) (ok.nonnegative p)
    refine rest e ((ok.lift t).assume ?_)
    simpa only [Fact.Holds, eval_sub, eval_pow, eval_fresh, eval_lift, AddCommGroup.sub_eq_zero_iff]
  case quotient a _ _ rest =>
    obtain ⟨d, p, e⟩ := of_any e
    refine rest e ((ok.lift (a.eval w / d.eval w)).assume ?_)
    simp only [Fact.Holds, eval_sub, eval_mul, eval_fresh, eval_lift, AddCommGroup.sub_eq_zero_iff]
    rw [CommSemiring.mul_comm, Lean.Grind.Field.div_mul_cancel (ok.nonzero p)]

/-- A statement holds if the checker accepts a proof of it. -/
theorem sound (list : List R) (statement : Formula) (proof : Proof)
    (accepted : check false statement proof = true) : statement.Holds (values list) :=
  Classical.byContradiction fun fails =>
    proof.sound Bool.noConfusion fails accepted ⟨fun _ => rfl, nofun, nofun⟩

/-- The same, for a proof that takes roots of its own. -/
theorem sound_with_roots (roots : HasRoots R) (list : List R) (statement : Formula) (proof : Proof)
    (accepted : check true statement proof = true) : statement.Holds (values list) :=
  Classical.byContradiction fun fails =>
    proof.sound (fun _ => roots) fails accepted ⟨fun _ => rfl, nofun, nofun⟩

end Certify
