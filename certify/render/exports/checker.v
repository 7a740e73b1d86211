(* Rocq 9 prefers "From Stdlib", which Coq 8 does not know. *)
Set Warnings "-unknown-warning,-deprecated-from-Coq".
From Coq Require Import Reals BinNat List Lra Bool.
Import ListNotations.
Local Open Scope R_scope.

(* The nonnegative n-th root of a nonnegative number. *)
Definition root (n : nat) (x : R) : R := if Rle_dec x 0 then 0 else Rpower x (/ INR n).

(* A checker of certificates, with its proof of soundness. It is the same in every export. *)
Module Checker.

(** Polynomials over Z. [X i p q] is x_i * p + q. *)

Inductive poly := K (c : Z) | X (i : positive) (p q : poly).

Fixpoint eval (env : positive -> R) (p : poly) : R :=
  match p with K c => IZR c | X i p q => env i * eval env p + eval env q end.

Definition node i p q := match p with K Z0 => q | _ => X i p q end.

Fixpoint add p := fix add_p q :=
  match p, q with
  | K a, K b => K (a + b)
  | X i p1 p0, K _ => X i p1 (add p0 q)
  | K _, X j q1 q0 => X j q1 (add_p q0)
  | X i p1 p0, X j q1 q0 =>
    if (i =? j)%positive then node i (add p1 q1) (add p0 q0)
    else if (i <? j)%positive then X i p1 (add p0 q) else X j q1 (add_p q0)
  end.

Fixpoint scale c p :=
  match p with K a => K (c * a) | X i p q => node i (scale c p) (scale c q) end.

Fixpoint shift i p :=
  match p with
  | X j p1 p0 => if (j <? i)%positive then X j (shift i p1) (shift i p0) else X i p (K 0)
  | _ => node i p (K 0)
  end.

Fixpoint mul p q :=
  match p with
  | K Z0 => K 0
  | K c => scale c q
  | X i p1 p0 => add (shift i (mul p1 q)) (mul p0 q)
  end.

Fixpoint square p :=
  match p with
  | K c => K (c * c)
  | X i p q => add (shift i (add (shift i (square p)) (mul (scale 2 p) q))) (square q)
  end.

Fixpoint compose (images : positive -> poly) p :=
  match p with
  | K _ => p
  | X i p q => add (mul (images i) (compose images p)) (compose images q)
  end.

Lemma node_ok env i p q : eval env (node i p q) = env i * eval env p + eval env q.
Proof. destruct p as [[]|]; simpl; ring. Qed.

Lemma add_ok env p : forall q, eval env (add p q) = eval env p + eval env q.
Proof.
  induction p as [a|i p1 P1 p0 P0]; induction q as [b|j q1 _ q0 Q0].
  - apply plus_IZR.
  - simpl in *. rewrite Q0. ring.
  - simpl. rewrite P0. simpl. ring.
  - simpl in *. destruct (Pos.eqb_spec i j) as [->|_].
    + rewrite node_ok, P1, P0. ring.
    + destruct (i <? j)%positive; simpl; rewrite ?P0, ?Q0; simpl; ring.
Qed.

Lemma scale_ok env c p : eval env (scale c p) = IZR c * eval env p.
Proof. induction p; simpl; rewrite ?mult_IZR, ?node_ok, ?IHp1, ?IHp2; ring. Qed.

Lemma shift_ok env i p : eval env (shift i p) = env i * eval env p.
Proof.
  induction p as [[]|j p1 P1 p0 P0]; simpl; try ring.
  destruct (j <? i)%positive; simpl; rewrite ?P1, ?P0; ring.
Qed.

Lemma mul_ok env p q : eval env (mul p q) = eval env p * eval env q.
Proof. induction p as [[]|]; simpl; rewrite ?scale_ok, ?add_ok, ?shift_ok, ?IHp1, ?IHp2; ring. Qed.

Lemma square_ok env p : eval env (square p) = eval env p * eval env p.
Proof.
  induction p; simpl. apply mult_IZR.
  rewrite add_ok, shift_ok, add_ok, shift_ok, mul_ok, scale_ok, IHp1, IHp2. ring.
Qed.

Lemma compose_ok env images p : eval env (compose images p) = eval (fun i => eval env (images i)) p.
Proof. induction p; simpl; rewrite ?add_ok, ?mul_ok, ?IHp1, ?IHp2; reflexivity. Qed.

(** Quadratic forms that are sums of squares by construction. *)

Fixpoint linear i (row : list Z) :=
  match row with [] => K 0 | c :: row => node i (K c) (linear (Pos.succ i) row) end.

(* A row w :: c stands for |w| (c_1 x_1 + c_2 x_2 + ...)^2. *)
Fixpoint squares (rows : list (list Z)) :=
  match rows with
  | (w :: row) :: rows => add (scale (Z.abs w) (square (linear 1 row))) (squares rows)
  | _ => K 0
  end.

(* The entry e at i, j stands for |e| (x_i + sign(e) x_j)^2, or for |e| x_i^2 on the diagonal. *)
Fixpoint pairs i j (row : list Z) :=
  match row with
  | [] => K 0
  | e :: row =>
    let other := if (i =? j)%positive then K 0 else linear j [Z.sgn e] in
    add (scale (Z.abs e) (square (add (linear i [1%Z]) other))) (pairs i (Pos.succ j) row)
  end.

Fixpoint dominant i (rows : list (list Z)) :=
  match rows with [] => K 0 | row :: rows => add (pairs i 1 row) (dominant (Pos.succ i) rows) end.

Lemma weighted_ok env w p q :
  0 <= eval env q -> 0 <= eval env (add (scale (Z.abs w) (square p)) q).
Proof.
  rewrite add_ok, scale_ok, square_ok, abs_IZR. apply Rplus_le_le_0_compat, Rmult_le_pos.
  apply Rabs_pos. apply Rle_0_sqr.
Qed.

Lemma squares_ok env rows : 0 <= eval env (squares rows).
Proof. induction rows as [|[]]; try apply Rle_refl. now apply weighted_ok. Qed.

Lemma dominant_ok env rows : forall i, 0 <= eval env (dominant i rows).
Proof.
  induction rows as [|row]; intro i; simpl. apply Rle_refl.
  rewrite add_ok. apply Rplus_le_le_0_compat; trivial.
  generalize 1%positive. induction row; intro j. apply Rle_refl. now apply weighted_ok.
Qed.

(** Polynomials over Q, with one denominator. *)

Definition ratio := (poly * positive)%type.
Definition whole p : ratio := (p, 1%positive).
Definition opposite (a : ratio) : ratio := (scale (-1) (fst a), snd a).
Definition times (a b : ratio) : ratio := (mul (fst a) (fst b), (snd a * snd b)%positive).
Definition plus (a b : ratio) : ratio :=
  let '(_, (d, e)) := Pos.ggcd (snd a) (snd b) in
  let by_ c p := match c with xH => p | _ => scale (Zpos c) p end in
  (add (by_ e (fst a)) (by_ d (fst b)), (e * snd a)%positive).
Definition minus a b := plus a (opposite b).
Fixpoint power a n := match n with O => whole (K 1) | S n => times a (power a n) end.
Definition zero (a : ratio) := match fst a with K Z0 => true | _ => false end.

(** Statements. A variable x_i may be defined as the value of an operation. *)

Inductive primitive := Exp | Log | Sin | Cos | Asin | Acos | Atan | Pi.

Inductive operation :=
| Inverse | Quotient | Sqrt | Root (n : nat) | Min | Max | Apply (f : primitive).

Inductive term :=
| Int (c : Z) | Var (i : positive) | Opp (a : term) | Abs (a : term) | Pow (a : term) (n : nat)
| Add (a b : term) | Sub (a b : term) | Mul (a b : term)
| Op (o : operation) (a : term) (rest : list term).

Inductive relation := Ge | Gt | Le | Lt | Eq | Ne.

Inductive formula :=
| Compare (r : relation) (a b : term) | Absurd | Not (f : formula)
| And (f g : formula) | Or (f g : formula) | Implies (f g : formula).

Inductive definition := Define (i : positive) (o : operation) (a : term) (rest : list term).

Inductive sign := Nonnegative | Positive | Zero | Nonzero.

Inductive fact := Sign (s : sign) (a : ratio) | Trivial | Both (f g : fact) | Either (f g : fact).

(** Proofs. They name facts by their places in the list of the branch. *)

Inductive summand :=
| Squares (facts : list N) (weight : Z) (terms : list term)
| Block (facts : list N) (weight : Z) (basis : list term) (rows remainder : list (list Z))
| Multiple (multiplier : term) (equation : N).

Inductive proof :=
| Identity (weight : positive) (strict : list N) (summands : list summand)
| Split (s : sign) (a : term) (otherwise rest : proof)
| Cases (disjunction : N) (first second : proof)
| Recall (lemma : N) (rest : proof).

Definition apply f x :=
  match f with
  | Exp => exp x | Log => ln x | Sin => sin x | Cos => cos x
  | Asin => asin x | Acos => acos x | Atan => atan x | Pi => PI
  end.

Definition operate o x rest :=
  match o with
  | Inverse => / x | Quotient => x / hd 0 rest | Sqrt => sqrt x | Root n => root n x
  | Min => fold_left Rmin rest x | Max => fold_left Rmax rest x | Apply f => apply f x
  end.

Definition same o p :=
  match o, p with
  | Inverse, Inverse | Sqrt, Sqrt | Min, Min | Max, Max => true
  | Root m, Root n => Nat.eqb m n
  | Apply f, Apply g =>
    match f, g with
    | Exp, Exp | Log, Log | Sin, Sin | Cos, Cos
    | Asin, Asin | Acos, Acos | Atan, Atan | Pi, Pi => true
    | _, _ => false
    end
  | _, _ => false
  end.

Notation "'do' x <- a ; b" := (match a with Some x => b | None => None end)
  (at level 200, x name, a at level 100, b at level 200).

Definition traverse {A B} (f : A -> option B) := fix go l :=
  match l with [] => Some [] | a :: l => do b <- f a; do m <- go l; Some (b :: m) end.

Fixpoint equal l m :=
  match l, m with
  | [], [] => true
  | a :: l, b :: m => if zero (minus a b) then equal l m else false
  | _, _ => false
  end.

Definition entry := (positive * operation * ratio * list ratio)%type.

Fixpoint lookup (table : list entry) o a rest :=
  match table with
  | [] => None
  | (i, p, b, others) :: table =>
    if (if same o p then equal (a :: rest) (b :: others) else false)
    then Some (whole (linear i [1%Z])) else lookup table o a rest
  end.

Definition name table o (a : ratio) rest :=
  match o, a with
  | Inverse, (K (Zpos n), d) => Some (K (Zpos d), n)
  | Inverse, (K (Zneg n), d) => Some (K (Zneg d), n)
  | _, _ => lookup table o a rest
  end.

Fixpoint normal table t : option ratio :=
  match t with
  | Int c => Some (whole (K c))
  | Var i => Some (whole (linear i [1%Z]))
  | Opp a => do p <- normal table a; Some (opposite p)
  | Abs a => do p <- normal table a; lookup table Max p [opposite p]
  | Pow a n => do p <- normal table a; Some (power p n)
  | Add a b => do p <- normal table a; do q <- normal table b; Some (plus p q)
  | Sub a b => do p <- normal table a; do q <- normal table b; Some (minus p q)
  | Mul a b => do p <- normal table a; do q <- normal table b; Some (times p q)
  | Op o a rest => do p <- normal table a; do l <- traverse (normal table) rest; name table o p l
  end.

Definition tabulate d : option entry :=
  let 'Define i o a rest := d in
  do p <- normal [] a; do l <- traverse (normal []) rest; Some (i, o, p, l).

Definition negation s a :=
  match s with
  | Nonnegative => Sign Positive (opposite a) | Positive => Sign Nonnegative (opposite a)
  | Zero => Sign Nonzero a | Nonzero => Sign Zero a
  end.

Definition alternatives s a := (Sign s a, negation s a).

(* What is known where the formula holds, and what is known where it fails. *)
Fixpoint translate table f : option (fact * fact) :=
  match f with
  | Compare r a b =>
    do p <- normal table (match r with Le | Lt => Sub b a | _ => Sub a b end);
    Some (alternatives
      match r with Ge | Le => Nonnegative | Gt | Lt => Positive | Eq => Zero | Ne => Nonzero end p)
  | Absurd => Some (Sign Positive (whole (K 0)), Trivial)
  | Not f => do u <- translate table f; Some (snd u, fst u)
  | And f g => do u <- translate table f; do v <- translate table g;
    Some (Both (fst u) (fst v), Either (snd u) (snd v))
  | Or f g => do u <- translate table f; do v <- translate table g;
    Some (Either (fst u) (fst v), Both (snd u) (snd v))
  | Implies f g => do u <- translate table f; do v <- translate table g;
    Some (Either (snd u) (fst v), Both (fst u) (snd v))
  end.

Fixpoint join (op : fact -> fact -> fact) (f : ratio -> fact) a rest :=
  match rest with [] => f a | b :: rest => op (f a) (join op f b rest) end.

(* What is known of a defined variable. *)
Definition meaning (e : entry) :=
  let '(i, o, a, rest) := e in
  let x := whole (linear i [1%Z]) in
  let quotient n d := Either (Sign Zero d) (Sign Zero (minus (times d x) n)) in
  let radical n := Either (negation Nonnegative a)
    (Both (Sign Nonnegative x) (Sign Zero (minus (power x n) a))) in
  let extreme gap := Both (join Both (fun b => Sign Nonnegative (gap b)) a rest)
    (join Either (fun b => Sign Zero (gap b)) a rest) in
  match o, rest with
  | Inverse, _ => quotient (whole (K 1)) a
  | Quotient, d :: _ => quotient a d
  | Sqrt, _ => radical 2%nat
  | Root (S n), _ => radical (S n)
  | Min, _ => extreme (fun b => minus b x)
  | Max, _ => extreme (fun b => minus x b)
  | _, _ => Trivial
  end.

Fixpoint assume facts f :=
  match f with Trivial => facts | Both f g => assume (assume facts f) g | _ => facts ++ [f] end.

Definition pick facts i := nth (N.to_nat i) facts Trivial.

Fixpoint product (strict : bool) facts places start :=
  match places with
  | [] => Some start
  | i :: places =>
    do p <- product strict facts places start;
    match pick facts i, strict with
    | Sign Positive a, _ | Sign Nonnegative a, false => Some (times a p)
    | Sign Nonzero a, true => Some (times a (times a p))
    | _, _ => None
    end
  end.

Definition place {A} (l : list A) default i := nth (pred (Pos.to_nat i)) l default.

Fixpoint written terms :=
  match terms with
  | [] => Some (K 0)
  | Mul (Int w) (Pow a 2) :: terms =>
    do p <- normal [] a; do q <- written terms; Some (add (scale (Z.abs w) (square (fst p))) q)
  | _ => None
  end.

Definition expand facts s :=
  match s with
  | Squares places w terms =>
    do p <- written terms; product false facts places (whole (scale (Z.abs w) p))
  | Block places w basis rows remainder =>
    do l <- traverse (normal []) basis;
    let form := add (squares rows) (dominant 1 remainder) in
    product false facts places (whole (scale (Z.abs w) (compose (place (map fst l) (K 0)) form)))
  | Multiple m i =>
    do p <- normal [] m; match pick facts i with Sign Zero a => Some (times a p) | _ => None end
  end.

Fixpoint total facts summands sum :=
  match summands with
  | [] => Some sum
  | s :: summands => do p <- expand facts s; total facts summands (plus p sum)
  end.

Fixpoint refutes lemmas facts p :=
  match p with
  | Identity w strict summands =>
    match (do s <- product true facts strict (whole (K (Zpos w))); total facts summands s) with
    | Some sum => zero sum
    | None => false
    end
  | Split s t otherwise rest =>
    match normal [] t with
    | Some a => refutes lemmas (assume facts (negation s a)) otherwise
                && refutes lemmas (assume facts (Sign s a)) rest
    | None => false
    end
  | Cases i first second =>
    match pick facts i with
    | Either f g => refutes lemmas (assume facts f) first && refutes lemmas (assume facts g) second
    | _ => false
    end
  | Recall i rest => refutes lemmas (assume facts (pick lemmas i)) rest
  end.

(* [lemmas] gives the facts that a proof may recall. *)
Definition check lemmas definitions f p :=
  match (do table <- traverse tabulate definitions; do u <- translate table f; Some (table, u)) with
  | Some (table, u) =>
    refutes (lemmas table) (fold_left assume (map meaning table) (assume [] (snd u))) p
  | None => false
  end.

(** Soundness. *)

Lemma root_ok n x : 0 <= x -> 0 <= root (S n) x /\ root (S n) x ^ S n = x.
Proof.
  intro. unfold root. destruct (Rle_dec x 0). { simpl. split; lra. }
  split. { left. apply exp_pos. }
  rewrite <- Rpower_pow, Rpower_mult, Rinv_l by (apply exp_pos || now apply not_0_INR).
  apply Rpower_1. lra.
Qed.

Lemma extreme_ok (op : R -> R -> R) (gap : R -> R -> R) :
  (forall x, gap x x = 0) -> (forall x y z, gap x z = gap x y + gap y z) ->
  (forall x y, 0 <= gap (op x y) x /\ 0 <= gap (op x y) y /\ (op x y = x \/ op x y = y)) ->
  forall l x, let m := fold_left op l x in
  (forall y, In y (x :: l) -> 0 <= gap m y) /\ In m (x :: l).
Proof.
  intros Z T H. induction l as [|z l IH]; intro x; simpl in *.
  - split; auto. intros y [->|[]]. rewrite Z. lra.
  - destruct (IH (op x z)) as [B I], (H x z) as (X & Y & E). split.
    + pose proof (B _ (or_introl eq_refl)).
      intros y [<-|[<-|?]]; auto; rewrite (T _ (op x z)); lra.
    + destruct I as [<-|?]; auto. destruct E; auto.
Qed.

Section Soundness.
Variable env : positive -> R.

Fixpoint value t : R :=
  match t with
  | Int c => IZR c | Var i => env i | Opp a => - value a | Abs a => Rabs (value a)
  | Pow a n => value a ^ n | Add a b => value a + value b | Sub a b => value a - value b
  | Mul a b => value a * value b | Op o a rest => operate o (value a) (map value rest)
  end.

Fixpoint holds f : Prop :=
  match f with
  | Compare r a b =>
    match r with
    | Ge => value a >= value b | Gt => value a > value b | Le => value a <= value b
    | Lt => value a < value b | Eq => value a = value b | Ne => value a <> value b
    end
  | Absurd => False | Not f => ~ holds f | And f g => holds f /\ holds g
  | Or f g => holds f \/ holds g | Implies f g => holds f -> holds g
  end.

Definition defined d := let 'Define i o a rest := d in env i = value (Op o a rest).

(* One conversion checks all the definitions, in far less time than one for each. *)
Lemma all_defined l :
  map (fun '(Define i _ _ _) => env i) l
  = map (fun '(Define _ o a rest) => value (Op o a rest)) l ->
  Forall defined l.
Proof.
  induction l as [|[] l IH]; intro E; constructor; [exact (f_equal (hd 0) E)|].
  exact (IH (f_equal (@tl R) E)).
Qed.

Definition real (a : ratio) := eval env (fst a) / IZR (Zpos (snd a)).

Definition listed (e : entry) :=
  let '(i, o, a, rest) := e in env i = operate o (real a) (map real rest).

Fixpoint known f : Prop :=
  match f with
  | Sign Nonnegative a => 0 <= real a | Sign Positive a => 0 < real a
  | Sign Zero a => real a = 0 | Sign Nonzero a => real a <> 0
  | Trivial => True | Both f g => known f /\ known g | Either f g => known f \/ known g
  end.

Ltac fractions := field; repeat split; now apply not_0_IZR.
Ltac unpack := repeat match goal with
  | H : None = Some _ |- _ => discriminate H
  | H : Some _ = Some _ |- _ => injection H as <-
  | H : (do _ <- ?a; _) = Some _ |- _ => destruct a eqn:?
  end.

Lemma whole_ok p : real (whole p) = eval env p.
Proof. unfold real. simpl. field. Qed.

Lemma opposite_ok a : real (opposite a) = - real a.
Proof. unfold real. simpl. rewrite scale_ok. fractions. Qed.

Lemma times_ok a b : real (times a b) = real a * real b.
Proof. unfold real. simpl. rewrite mul_ok, Pos2Z.inj_mul, mult_IZR. fractions. Qed.

Lemma plus_ok a b : real (plus a b) = real a + real b.
Proof.
  destruct a as [p m], b as [q n]. unfold real, plus. simpl.
  generalize (Pos.ggcd_correct_divisors m n). destruct (Pos.ggcd m n) as [g [d e]].
  intros [-> ->]. simpl. rewrite add_ok, !Pos2Z.inj_mul, !mult_IZR.
  destruct d, e; rewrite ?scale_ok; fractions.
Qed.

Lemma minus_ok a b : real (minus a b) = real a - real b.
Proof. unfold minus. now rewrite plus_ok, opposite_ok. Qed.

Lemma power_ok a n : real (power a n) = real a ^ n.
Proof. induction n; simpl. apply whole_ok. now rewrite times_ok, IHn. Qed.

Lemma variable_ok i : real (whole (linear i [1%Z])) = env i.
Proof. rewrite whole_ok. simpl. ring. Qed.

Lemma zero_ok a : zero a = true -> real a = 0.
Proof. destruct a as [[[]|] d]; try discriminate. intro. apply Rmult_0_l. Qed.

Lemma equal_ok l : forall m, equal l m = true -> map real l = map real m.
Proof.
  induction l as [|a l IH]; intros [|b m]; simpl; try easy.
  destruct (zero (minus a b)) eqn:E; try easy. apply zero_ok in E. rewrite minus_ok in E.
  intro. f_equal; auto. lra.
Qed.

Lemma lookup_ok table o a rest x :
  Forall listed table -> lookup table o a rest = Some x ->
  real x = operate o (real a) (map real rest).
Proof.
  induction 1 as [|[[[i p] b] others] table L _ IH]; try easy. cbn [lookup].
  destruct (same o p) eqn:S; auto. destruct (equal (a :: rest) (b :: others)) eqn:E; auto.
  intro. unpack. apply equal_ok in E. injection E as -> ->.
  transitivity (env i). apply variable_ok. rewrite L.
  destruct o as [| | | | | |[]], p as [| | | | | |[]]; try easy. apply Nat.eqb_eq in S. now subst.
Qed.

Lemma name_ok table o a rest x :
  Forall listed table -> name table o a rest = Some x ->
  real x = operate o (real a) (map real rest).
Proof.
  intro. destruct o; try now apply lookup_ok.
  destruct a as [[[|n|n]|] d]; try (now apply lookup_ok); simpl; intro; unpack; unfold real; simpl;
    rewrite <- ?Pos2Z.opp_pos, ?opp_IZR; fractions.
Qed.

Lemma normal_ok table : Forall listed table ->
  forall t p, normal table t = Some p -> real p = value t.
Proof.
  intro T. fix IH 1. intros [c|i|a|a|a n|a b|a b|a b|o a rest] p H; cbn [normal value] in *; unpack;
    try (rewrite <- (IH a _ Heqo) || rewrite <- (IH a _ Heqo0)); try rewrite <- (IH b _ Heqo0).
  - apply whole_ok.
  - apply variable_ok.
  - apply opposite_ok.
  - rewrite (lookup_ok _ _ _ _ _ T H). simpl. rewrite opposite_ok. unfold Rmax, Rabs.
    destruct Rle_dec, Rcase_abs; lra.
  - apply power_ok.
  - apply plus_ok.
  - apply minus_ok.
  - apply times_ok.
  - rewrite (name_ok _ _ _ _ _ T H). f_equal. clear H. revert l Heqo1.
    induction rest as [|b rest R]; simpl; intros; unpack; simpl; f_equal; [apply IH|apply R]; easy.
Qed.

Lemma tabulate_ok definitions : Forall defined definitions ->
  forall table, traverse tabulate definitions = Some table -> Forall listed table.
Proof.
  pose proof (normal_ok [] (Forall_nil _)) as N.
  induction 1 as [|[i o a rest] ? D _ IH]; simpl; intros; unpack; constructor; auto.
  simpl in *. rewrite D, (N a r) by easy. f_equal. clear D. generalize dependent l1.
  induction rest; simpl; intros; unpack; simpl; f_equal; auto. symmetry. auto.
Qed.

Lemma negation_ok s a : known (Sign s a) \/ ~ known (Sign s a) /\ known (negation s a).
Proof. destruct s; simpl; rewrite ?opposite_ok; lra. Qed.

Lemma translate_ok table : Forall listed table -> forall f u, translate table f = Some u ->
  holds f /\ known (fst u) \/ ~ holds f /\ known (snd u).
Proof.
  intro T. induction f; cbn [translate]; intros; unpack.
  { apply (normal_ok _ T) in Heqo. destruct r; simpl in *; rewrite ?opposite_ok; lra. }
  all: try specialize (IHf _ eq_refl); try specialize (IHf1 _ eq_refl) as F;
    try specialize (IHf2 _ eq_refl) as G; simpl; tauto.
Qed.

Lemma join_ok (gap : ratio -> ratio) (g : R -> R) m : (forall b, real (gap b) = g (real b)) ->
  g m = 0 -> forall rest a, (forall y, In y (map real (a :: rest)) -> 0 <= g y) /\
  In m (map real (a :: rest)) ->
  known (join Both (fun b => Sign Nonnegative (gap b)) a rest) /\
  known (join Either (fun b => Sign Zero (gap b)) a rest).
Proof.
  intros G M rest a [B I]. split; [clear I|clear B]; generalize dependent a;
    induction rest; simpl in *; intros; rewrite G; intuition (subst; auto).
Qed.

Lemma meaning_ok e : listed e -> known (meaning e).
Proof.
  destruct e as [[[i o] a] rest]. unfold listed, meaning. rewrite <- (variable_ok i).
  generalize (whole (linear i [1%Z])). intros x E.
  destruct o as [| | |[|n]| | |]; [|destruct rest as [|d]| | | | | |];
    cbn [known negation]; trivial;
    rewrite ?minus_ok, ?times_ok, ?power_ok, ?opposite_ok, ?whole_ok, ?E; cbn [operate map hd eval].
  - destruct (Req_dec (real a) 0); [left|right; field]; easy.
  - destruct (Req_dec (real d) 0); [left|right; field]; easy.
  - destruct (Rle_dec 0 (real a)) as [P|]; [right|lra].
    pose proof (sqrt_pos (real a)). pose proof (sqrt_sqrt _ P). simpl. lra.
  - destruct (Rle_dec 0 (real a)) as [P|]; [apply (root_ok n) in P|]; lra.
  - apply (join_ok (fun b => minus b x) (fun y => y - real x) (real x));
      [intro; apply minus_ok|ring|].
    rewrite E. apply (extreme_ok Rmin (fun m y => y - m)); intros; unfold Rmin;
      try destruct Rle_dec; lra.
  - apply (join_ok (minus x) (fun y => real x - y) (real x)); [apply minus_ok|ring|].
    rewrite E. apply (extreme_ok Rmax Rminus); intros; unfold Rmax; try destruct Rle_dec; lra.
Qed.

Lemma assume_ok f : forall facts, Forall known facts -> known f -> Forall known (assume facts f).
Proof. induction f; cbn [assume]; intros; rewrite ?Forall_app; auto. destruct H0. auto. Qed.

Lemma pick_ok facts i : Forall known facts -> known (pick facts i).
Proof. unfold pick. intro F. generalize (N.to_nat i). induction F; intros []; simpl; auto. Qed.

Lemma product_ok facts start (strict : bool) : Forall known facts ->
  let good a := if strict then 0 < real a else 0 <= real a in
  good start -> forall places p, product strict facts places start = Some p -> good p.
Proof.
  intros F good S. induction places as [|i places IH]; simpl; intros; unpack; trivial.
  specialize (IH _ eq_refl). pose proof (pick_ok _ i F) as P. unfold good in *.
  destruct (pick facts i) as [[] a| | |], strict; unpack; simpl in P; rewrite !times_ok.
  - now apply Rmult_le_pos.
  - now apply Rmult_lt_0_compat.
  - apply Rmult_le_pos; lra.
  - rewrite <- Rmult_assoc. apply Rmult_lt_0_compat; trivial. now apply Rsqr_pos_lt.
Qed.

Lemma written_ok terms : forall p, written terms = Some p -> 0 <= eval env p.
Proof.
  induction terms as [|t]; cbn [written]; intros p H; unpack. apply Rle_refl.
  destruct t as [| | | | | | |[] [| | | |a [|[|[]]]| | | |]|]; unpack. auto using weighted_ok.
Qed.

Lemma expand_ok facts s p : Forall known facts -> expand facts s = Some p -> 0 <= real p.
Proof.
  intro F. destruct s as [| |m i]; simpl; intro H; unpack.
  - refine (product_ok _ _ false F _ _ _ H). rewrite whole_ok, scale_ok, abs_IZR.
    eauto using Rmult_le_pos, Rabs_pos, written_ok.
  - refine (product_ok _ _ false F _ _ _ H).
    rewrite whole_ok, scale_ok, compose_ok, add_ok, abs_IZR.
    auto using Rmult_le_pos, Rabs_pos, Rplus_le_le_0_compat, squares_ok, dominant_ok.
  - pose proof (pick_ok _ i F) as P. destruct (pick facts i) as [[] a| | |]; unpack.
    rewrite times_ok, P. lra.
Qed.

Lemma total_ok facts : Forall known facts ->
  forall summands sum p, total facts summands sum = Some p -> real sum <= real p.
Proof.
  intro F. induction summands as [|s ? IH]; simpl; intros sum p H; unpack. lra.
  apply IH in H. rewrite plus_ok in H. apply expand_ok in Heqo; trivial. lra.
Qed.

Lemma refutes_ok lemmas p : Forall known lemmas ->
  forall facts, Forall known facts -> refutes lemmas facts p = true -> False.
Proof.
  intro L. induction p as [w strict summands|s t ? P ? Q|i ? P ? Q|i ? P];
    cbn [refutes]; intros facts F H.
  - destruct product as [s|] eqn:S; try easy. destruct total as [sum|] eqn:T; try easy.
    apply zero_ok in H. apply (total_ok _ F) in T. apply (product_ok _ _ true F) in S. lra.
    rewrite whole_ok. now apply IZR_lt.
  - destruct normal as [a|]; try easy. apply andb_prop in H as [A B].
    destruct (negation_ok s a) as [|[]]; [apply Q in B|apply P in A]; auto using assume_ok.
  - pose proof (pick_ok _ i F) as E. destruct pick; try easy. apply andb_prop in H as [A B].
    destruct E; [apply P in A|apply Q in B]; auto using assume_ok.
  - apply P in H; auto using assume_ok, pick_ok.
Qed.

Theorem sound_with lemmas : (forall table, Forall listed table -> Forall known (lemmas table)) ->
  forall definitions f p, Forall defined definitions ->
  check lemmas definitions f p = true -> holds f.
Proof.
  unfold check. intros L definitions f p D H. destruct traverse as [table|] eqn:T; try easy.
  apply (tabulate_ok _ D) in T. destruct translate as [u|] eqn:U; try easy.
  destruct (translate_ok _ T _ _ U) as [[]|[_ N]]; trivial. apply refutes_ok in H; auto; try easy.
  generalize (assume_ok _ _ (Forall_nil _) N). generalize (assume [] (snd u)). clear - T.
  induction T; simpl; auto using assume_ok, meaning_ok.
Qed.

Definition sound := sound_with (fun _ => []) (fun _ _ => Forall_nil _).

End Soundness.

(** Notation for the certificate. Lists have their types spelt out, which Coq reads faster. *)

Declare Scope term_scope.
Bind Scope term_scope with term formula.
Definition numeral t := match t with Int c => Some c | _ => None end.
Number Notation term Int numeral : term_scope.
Infix "+" := Add : term_scope.
Infix "-" := Sub : term_scope.
Infix "*" := Mul : term_scope.
Infix "^" := Pow : term_scope.
Notation "- a" := (Opp a) : term_scope.
Notation "/ a" := (Op Inverse a (@nil term)) : term_scope.
Notation "a / b" := (Mul a (Op Inverse b (@nil term))) : term_scope.
Infix ">=" := (Compare Ge) : term_scope.
Infix ">" := (Compare Gt) : term_scope.
Infix "<=" := (Compare Le) : term_scope.
Infix "<" := (Compare Lt) : term_scope.
Infix "=" := (Compare Eq) : term_scope.
Infix "<>" := (Compare Ne) : term_scope.
Infix "/\" := And : term_scope.
Infix "\/" := Or : term_scope.
Notation "~ f" := (Not f) : term_scope.
Notation "f -> g" := (Implies f g) : term_scope.
Notation "step ;; rest" := (step rest) (at level 100, right associativity, only parsing).
Notation "'Z[' a ; .. ; b ]" := (@cons Z a%Z .. (@cons Z b%Z (@nil Z)) ..).
Notation "'N[' a ; .. ; b ]" := (@cons N a%N .. (@cons N b%N (@nil N)) ..).
Notation "'T[' a ; .. ; b ]" := (@cons term a .. (@cons term b (@nil term)) ..).

End Checker.
