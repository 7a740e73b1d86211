
From Coq Require Import Arith ZArith.

(* The laws of the elementary functions, as formulas of the checker, with their proofs. *)
Module Elementary.
Import Checker.

(** Taylor's theorem at 0, for a family F in which each function has the next as its derivative. *)

Fixpoint monomial n x := match n with O => 1 | S k => monomial k x * (x / INR (S k)) end.

Fixpoint partial (d : nat -> R) n x :=
  match n with O => 0 | S k => partial d k x + d k * monomial k x end.

Definition derives (F : nat -> R -> R) := forall k x, derivable_pt_lim (F k) x (F (S k) x).

Lemma slope_is f x l m : derivable_pt_lim f x l -> l = m -> derivable_pt_lim f x m.
Proof. now intros ? <-. Qed.

Lemma monomial_slope n x : derivable_pt_lim (monomial (S n)) x (monomial n x).
Proof.
  assert (L : forall c, derivable_pt_lim (fun y => y / c) x (1 * / c + x * 0)).
  { intro. exact (derivable_pt_lim_mult id (fct_cte (/ c)) x _ _
      (derivable_pt_lim_id x) (derivable_pt_lim_const _ x)). }
  induction n as [|n IH]; eapply slope_is.
  - exact (derivable_pt_lim_mult (fct_cte 1) _ x _ _ (derivable_pt_lim_const 1 x) (L (INR 1))).
  - unfold fct_cte. simpl. field.
  - exact (derivable_pt_lim_mult _ _ x _ _ IH (L (INR (S (S n))))).
  - cbn [monomial]. rewrite !S_INR. pose proof (pos_INR n). field. lra.
Qed.

Lemma partial_slope d n x : derivable_pt_lim (partial d (S n)) x (partial (fun k => d (S k)) n x).
Proof.
  induction n as [|n IH]. exact (derivable_pt_lim_const (0 + d O * 1) x).
  exact (derivable_pt_lim_plus _ _ x _ _ IH (derivable_pt_lim_scal _ _ x _ (monomial_slope n x))).
Qed.

Lemma partial_at_0 d n : partial d (S n) 0 = d O.
Proof. induction n as [|n IH]. simpl. ring. cbn [partial monomial] in *. unfold Rdiv. lra. Qed.

Lemma mean_value f g x : (forall y, derivable_pt_lim f y (g y)) ->
  exists t, 0 <= t <= 1 /\ f x - f 0 = g (t * x) * x.
Proof.
  intro D. destruct (Rtotal_order x 0) as [H|[->|H]].
  2: { exists 0. split; lra. }
  1: destruct (MVT_cor2 f g x 0) as (c & E & B); auto.
  2: destruct (MVT_cor2 f g 0 x) as (c & E & B); auto.
  all: exists (c / x); assert (C : c / x * x = c) by (field; lra); rewrite C; split; [|lra].
  all: generalize dependent (c / x); intros; split; nra.
Qed.

Lemma taylor_ok b n : forall F d x, derives F -> (forall k, F k 0 = d k) ->
  exists t w, 0 <= t <= 1 /\ 0 <= w /\
    F O x - partial d n x - b * monomial n x = w * x ^ n * (F n (t * x) - b).
Proof.
  induction n as [|n IH]; intros F d x D Z.
  { exists 1, 1. simpl. rewrite (Rmult_1_l x). lra. }
  destruct (mean_value (fun y => F O y - partial d (S n) y - b * monomial (S n) y)
    (fun y => F 1%nat y - partial (fun k => d (S k)) n y - b * monomial n y) x) as (s & S & E).
  { intro y. exact (derivable_pt_lim_minus _ _ y _ _
      (derivable_pt_lim_minus _ _ y _ _ (D O y) (partial_slope d n y))
      (derivable_pt_lim_scal _ b y _ (monomial_slope n y))). }
  destruct (IH (fun k => F (Datatypes.S k)) (fun k => d (Datatypes.S k)) (s * x))
    as (t & w & T & W & G); [intro; apply D|intro; apply Z|].
  exists (t * s), (w * s ^ n). split; [nra|split]. { apply Rmult_le_pos, pow_le; lra. }
  rewrite G, partial_at_0, Z, Rpow_mult_distr in E. rewrite (Rmult_assoc t).
  cbn [monomial pow] in *. unfold Rdiv in *. lra.
Qed.

Lemma even_power h x : 0 <= x ^ (2 * h).
Proof. rewrite pow_mult. apply pow_le, pow2_ge_0. Qed.

Lemma bounded_ok F d h x b : derives F -> (forall k, F k 0 = d k) ->
  (forall t, 0 <= t <= 1 -> - b <= F (2 * h)%nat (t * x) <= b) ->
  - (monomial (2 * h) x * b) <= F O x - partial d (2 * h) x <= monomial (2 * h) x * b.
Proof.
  intros D Z B. pose proof (even_power h x) as P.
  destruct (taylor_ok b (2 * h) F d x D Z) as (t & w & T & W & E).
  destruct (taylor_ok (- b) (2 * h) F d x D Z) as (s & v & S & V & G).
  apply B in T, S. apply (Rmult_le_pos _ _ W) in P as PW. apply (Rmult_le_pos _ _ V) in P as PV.
  generalize dependent (w * x ^ (2 * h)). generalize dependent (v * x ^ (2 * h)). intros. nra.
Qed.

(** The derivatives of sin, and their values at 0. *)

Fixpoint wave k x := match k with O => sin x | 1%nat => cos x | S (S j) => - wave j x end.

Fixpoint crest k : Z := match k with O => 0 | 1%nat => 1 | S (S j) => - crest j end.

Lemma by_twos (P : nat -> Prop) : P O -> P 1%nat -> (forall k, P k -> P (S (S k))) -> forall k, P k.
Proof. intros ? ? ? k. enough (P k /\ P (S k)) by easy. induction k; intuition. Qed.

Lemma wave_derives : derives wave.
Proof.
  intros k x. induction k as [| |k IH] using by_twos.
  - apply derivable_pt_lim_sin.
  - apply derivable_pt_lim_cos.
  - exact (derivable_pt_lim_opp _ _ _ IH).
Qed.

Lemma wave_at_0 k : wave k 0 = IZR (crest k).
Proof. induction k using by_twos; simpl; rewrite ?opp_IZR; auto using sin_0, cos_0. lra. Qed.

Lemma wave_bound k x : -1 <= wave k x <= 1.
Proof. induction k using by_twos; simpl; auto using SIN_bound, COS_bound. lra. Qed.

Lemma crest_bound k x : 0 <= - IZR (crest k) * (wave k x - IZR (crest k)).
Proof.
  induction k using by_twos; simpl; rewrite ?opp_IZR; try lra. pose proof (COS_bound x). lra.
Qed.

(* j is 0 for sin, and 1 for cos. The last term of the polynomial overshoots. *)
Lemma alternating_ok j m x y : 0 <= x ^ m * y ->
  0 <= - IZR (crest (j + m)) * (wave j x - partial (fun k => IZR (crest (j + k))) (S m) x) * y.
Proof.
  intro P. destruct (taylor_ok (IZR (crest (j + m))) m (fun k => wave (j + k))
    (fun k => IZR (crest (j + k))) x) as (t & w & _ & W & E).
  - intro k. rewrite Nat.add_succ_r. apply wave_derives.
  - intro. apply wave_at_0.
  - rewrite Nat.add_0_r in E. cbn [partial]. unfold Rminus in *.
    rewrite Ropp_plus_distr, <- Rplus_assoc, E.
    pose proof (Rmult_le_pos _ _ (Rmult_le_pos _ _ W P) (crest_bound (j + m) (t * x))). lra.
Qed.

Lemma wave_remainder j h x : - (monomial (2 * h) x * 1)
  <= wave j x - partial (fun k => IZR (crest (j + k))) (2 * h) x <= monomial (2 * h) x * 1.
Proof.
  replace (wave j x) with (wave (j + 0) x) by now rewrite Nat.add_0_r.
  apply (bounded_ok (fun k => wave (j + k))); intro k; auto using wave_at_0.
  - rewrite Nat.add_succ_r. apply wave_derives.
  - pose proof (wave_bound (j + 2 * h) (k * x)). lra.
Qed.

Lemma exp_above h x : 0 <= exp x - partial (fun _ => 1) (2 * h) x.
Proof.
  destruct (taylor_ok 0 (2 * h) (fun _ => exp) (fun _ => 1) x) as (t & w & _ & W & E).
  - intro. apply derivable_pt_lim_exp.
  - intro. apply exp_0.
  - pose proof (Rmult_le_pos _ _ (Rmult_le_pos _ _ W (even_power h x))
      (Rlt_le _ _ (exp_pos (t * x)))).
    lra.
Qed.

Lemma exp_remainder h x : - (monomial (2 * h) x * (exp x + 1))
  <= exp x - partial (fun _ => 1) (2 * h) x <= monomial (2 * h) x * (exp x + 1).
Proof.
  apply (bounded_ok (fun _ => exp)); intro t; auto using derivable_pt_lim_exp, exp_0.
  assert (M : forall a b, a <= b -> exp a <= exp b).
  { intros a b [L| ->]; [left; now apply exp_increasing|now right]. }
  intro T. pose proof (exp_pos x). pose proof (exp_pos (t * x)). destruct (Rle_dec 0 x).
  - assert (exp (t * x) <= exp x) by (apply M; nra). lra.
  - assert (exp (t * x) <= exp 0) by (apply M; nra). rewrite exp_0 in *. lra.
Qed.

(** The laws. An order is given by its half, rounded down. *)

Inductive law :=
| Bounds (f : primitive) (p : term) | ExpSum (p q : term) | AngleSum (p q : term)
| Pythagoras (p : term) | Congruence (f : primitive) (p q : term)
| Taylor (f : primitive) (half : nat) (p : term) | Remainder (f : primitive) (half : nat) (p : term)
| Positivity (f : primitive) (p : term) | RightAngle | Machin (order : nat)
| Undoes (f : primitive) (p : term).

Section Formulas.
Local Open Scope term_scope.

Definition Call f (a : term) := Op (Apply f) a [].
Definition Tan (a : term) := Call Sin a / Call Cos a.
Definition Sinh (a : term) := (Call Exp a - Call Exp (- a)) / 2.
Definition Cosh (a : term) := (Call Exp a + Call Exp (- a)) / 2.
Definition Tanh (a : term) := Sinh a / Cosh a.
Definition Power (a b : term) := Call Exp (b * Call Log a).
Definition Nat n := Int (Z.of_nat n).

Fixpoint power_term n (p : term) :=
  match n with O => 1 | S k => power_term k p * (p / Nat (S k)) end.

Fixpoint horner (d : nat -> Z) k n (p : term) :=
  match n with O => 0 | S n => Int (d k) + p / Nat (S k) * horner d (S k) n p end.

Definition gap f n (p : term) :=
  Call f p -
  horner (fun k => match f with Sin => crest k | Cos => crest (S k) | _ => 1%Z end) 0 n p.

Definition arctangent (n : term) k := (/ n) ^ (2 * k + 1) / Nat (2 * k + 1).
Definition machin_term k := Int (-1) ^ k * (2 * arctangent 3 k + arctangent 7 k).
Fixpoint machin n := match n with O => machin_term 0 | S k => machin k + machin_term (S k) end.

Definition within (a b : term) := b + a >= 0 /\ b - a >= 0.

Definition says l :=
  let pi := Call Pi 0 in let sin := Call Sin in let cos := Call Cos in let exp := Call Exp in
  match l with
  | Bounds Exp p => exp p > 0
  | Bounds (Sin as f | Cos as f) p => within (Call f p) 1
  | Bounds Pi _ => pi > 3 /\ pi < 4
  | ExpSum p q => exp (p + q) = exp p * exp q
  | AngleSum p q =>
    sin (p + q) = sin p * cos q + cos p * sin q /\ cos (p + q) = cos p * cos q - sin p * sin q
  | Pythagoras p => sin p ^ 2 + cos p ^ 2 = 1
  | Congruence f p q => p <> q \/ Call f p = Call f q
  | Taylor Exp h p => gap Exp (2 * S h) p >= 0
  | Taylor Sin h p => - Int (crest (S (2 * h))) * gap Sin (S (S (2 * h))) p * p >= 0
  | Taylor Cos h p => - Int (crest (S (2 * h))) * gap Cos (S (2 * h)) p * 1 >= 0
  | Remainder Exp h p => within (gap Exp (2 * S h) p) (power_term (2 * S h) p * (exp p + 1))
  | Remainder (Sin as f | Cos as f) h p => within (gap f (2 * S h) p) (power_term (2 * S h) p)
  | Positivity Sin p => p <= 0 \/ p >= pi \/ sin p > 0
  | Positivity Cos p => p + pi / 2 <= 0 \/ p + pi / 2 >= pi \/ cos p > 0
  | RightAngle => sin (pi / 2) = 1 /\ cos (pi / 2) = 0
  | Machin n => pi >= 4 * machin (S (2 * n)) /\ pi <= 4 * machin (2 * n)
  | Undoes Log p => p > 0 -> exp (Call Log p) = p
  | Undoes Asin p =>
    let t := Call Asin p in 1 - p ^ 2 >= 0 -> sin t = p /\ cos t >= 0 /\ within t (pi / 2)
  | Undoes Acos p =>
    let t := Call Acos p in 1 - p ^ 2 >= 0 -> cos t = p /\ sin t >= 0 /\ t >= 0 /\ t <= pi
  | Undoes Atan p =>
    let t := Call Atan p in sin t = p * cos t /\ cos t > 0 /\ pi / 2 + t > 0 /\ t < pi / 2
  | _ => ~ Absurd
  end.

End Formulas.

(* An instance lists the definitions that it speaks of, so that nothing is searched for. *)
Inductive instance := Law (l : law) (places : list N).

Definition select (table : list entry) places :=
  flat_map (fun i => match nth_error table (N.to_nat i) with Some e => [e] | None => [] end) places.

Definition lemmas instances table := map (fun '(Law l places) =>
  match translate (select table places) (says l) with
  Some u => fst u | None => Trivial end) instances.

(** Soundness. *)

Section Soundness.
Variable env : positive -> R.

Lemma power_term_ok n p : value env (power_term n p) = monomial n (value env p).
Proof. induction n as [|n IH]; trivial. cbn [monomial]. now rewrite <- IH, INR_IZR_INZ. Qed.

Lemma horner_ok d p n : forall k, let x := value env p in let D k := IZR (d k) in
  partial D (k + n) x = partial D k x + monomial k x * value env (horner d k n p).
Proof.
  induction n as [|n IH]; intro k; cbn zeta in *. { rewrite Nat.add_0_r. simpl. ring. }
  rewrite <- Nat.add_succ_comm, IH. cbn [partial monomial horner value operate Nat].
  rewrite <- INR_IZR_INZ. unfold Rdiv. ring.
Qed.

Lemma polynomial_ok d n p :
  value env (horner d 0 n p) = partial (fun k => IZR (d k)) n (value env p).
Proof. pose proof (horner_ok d p n 0) as H. simpl in H. lra. Qed.

Lemma machin_ok n : value env (machin n) = sum_f_R0 (tg_alt PI_2_3_7_tg) n.
Proof.
  assert (T : forall k, value env (machin_term k) = tg_alt PI_2_3_7_tg k).
  { intro. unfold tg_alt, PI_2_3_7_tg, Ratan_seq. now rewrite INR_IZR_INZ. }
  induction n as [|n IH]; cbn [machin sum_f_R0]; now rewrite <- T, <- ?IH.
Qed.

Lemma pi_bounds : 3 < PI < 4.
Proof.
  pose proof PI2_3_2. destruct (PI_2_3_7_ineq 0) as [_ U].
  unfold tg_alt, PI_2_3_7_tg, Ratan_seq in U. simpl in U. lra.
Qed.

Lemma says_ok l : holds env (says l).
Proof.
  destruct l as [[] p|p q|p q|p|f p q|[] h p|[] h p|[] p| |n|[] p]; try exact (fun no => no);
    cbn [says within gap Call holds value operate apply];
    rewrite ?polynomial_ok, ?power_term_ok, ?machin_ok; try generalize (value env p) as x; intros.
  - apply exp_pos.
  - pose proof (SIN_bound x). lra.
  - pose proof (COS_bound x). lra.
  - apply pi_bounds.
  - apply exp_plus.
  - split; [apply sin_plus|apply cos_plus].
  - rewrite <- !Rsqr_pow2. apply sin2_cos2.
  - destruct (Req_dec x (value env q)) as [->|]; auto.
  - apply Rle_ge, exp_above.
  - apply Rle_ge, (alternating_ok 0). pose proof (even_power h x). cbn [pow]. nra.
  - apply Rle_ge, (alternating_ok 1). pose proof (even_power h x). lra.
  - pose proof (exp_remainder (S h) x). lra.
  - pose proof (wave_remainder 0 (S h) x) as B. cbn [wave Nat.add] in B. lra.
  - pose proof (wave_remainder 1 (S h) x) as B. cbn [wave Nat.add] in B. lra.
  - pose proof (sin_gt_0 x). lra.
  - pose proof (cos_gt_0 x). lra.
  - split; [apply sin_PI2|apply cos_PI2].
  - pose proof (PI_2_3_7_ineq n). lra.
  - now apply exp_ln.
  - assert (B : -1 <= x <= 1) by nra. pose proof (asin_bound x).
    rewrite (sin_asin _ B), (cos_asin _ B). pose proof (sqrt_pos (1 - Rsqr x)). lra.
  - assert (B : -1 <= x <= 1) by nra. pose proof (acos_bound x).
    rewrite (cos_acos _ B), (sin_acos _ B). pose proof (sqrt_pos (1 - Rsqr x)). lra.
  - pose proof (atan_bound x). assert (0 < cos (atan x)) by (apply cos_gt_0; lra).
    split; [|lra]. rewrite <- (tan_atan x) at 2. unfold tan. field. lra.
Qed.

Lemma lemmas_ok instances table :
  Forall (listed env) table -> Forall (known env) (lemmas instances table).
Proof.
  intro T. induction instances as [|[l places]]; constructor; trivial.
  destruct translate as [u|] eqn:U; [|exact I]. pose proof (says_ok l).
  apply (translate_ok env) in U. tauto. rewrite Forall_forall in *.
  intros e E. apply in_flat_map in E as (i & _ & E).
  destruct nth_error eqn:P; [destruct E as [<-|[]]|destruct E]. eauto using nth_error_In.
Qed.

Definition sound instances := sound_with env (lemmas instances) (lemmas_ok instances).

End Soundness.
End Elementary.
