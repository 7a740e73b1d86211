import Lean
import Certify.Soundness

/-! From a Lean proposition to the checker's `Formula`, and to the text that the command reads. -/

set_option autoImplicit false

namespace Certify.Reflect
open Lean Meta

/-- An ordered field, with the instances that `Certify.sound` asks for, in its order. -/
structure OrderedField where
  type : Expr
  level : Level
  instances : Array Expr

def OrderedField.of? (type : Expr) : MetaM (Option OrderedField) := do
  let mut instances := #[]
  try
    for name in [``Grind.Field, ``LE, ``LT, ``Std.IsLinearOrder, ``Std.LawfulOrderLT] do
      let arity := (← getConstInfo name).type.getForallArity
      let goal ← mkAppOptM name (#[some type] ++ .replicate (arity - 1) none)
      instances := instances.push (← synthInstance goal)
    let ordered ← synthInstance (← mkAppOptM ``Grind.OrderedRing #[type, none, none, none, none])
    return some ⟨type, ← getDecLevel type, instances.push ordered⟩
  catch _ => return none

/-- A term or a formula, for the checker and for the command. -/
structure Piece where
  data : Expr
  text : String
  /-- 0 for a formula, 1 for a sum, 2 for a product, 3 for a sign or a power, and 4 for the rest. -/
  binding : Nat := 0
  deriving Inhabited

def Piece.within (p : Piece) (floor : Nat) : String :=
  if p.binding ≥ floor then p.text else s!"({p.text})"

/-- An atom that is a root, an absolute value, a minimum or a maximum. `law` proves what it is. -/
structure Definition where
  index : Nat
  text : String
  law : Expr

structure State where
  atoms : Array Expr := #[]
  definitions : Array Definition := #[]
  /-- The propositions that are beyond the checker. -/
  others : Array Expr := #[]

abbrev ReflectM := ReaderT OrderedField <| StateRefT State Elab.TermElabM

def atomName (index : Nat) : String := s!"x{index}"

/-- Whether `operator` is what the checker means by `model`, with its variables as arguments. -/
def means (operator model : Expr) (arity : Nat) : ReflectM Bool := do
  let field ← read
  withLocalDeclsDND (Array.replicate arity (`x, field.type)) fun xs => do
    let values := mkApp3 (.const ``values [field.level]) field.type field.instances[0]!
      (← mkListLit field.type xs.toList)
    let meaning ←
      if (← inferType model).isConstOf ``Formula then
        pure <| mkAppN (.const ``Formula.Holds [field.level])
          (#[field.type] ++ field.instances.take 3 ++ #[values, model])
      else
        pure <| mkApp4 (.const ``Term.eval [field.level])
          field.type field.instances[0]! values model
    withDefault <| isDefEq (operator.beta xs) meaning

def var (index : Nat) : Expr := .app (.const ``Term.var []) (mkRawNatLit index)

def isField (type : Expr) : ReflectM Bool := do withReducible <| isDefEq type (← read).type

/-- The value of a closed term of type `Nat`, such as the `1 / 3` of `x ^ (1 / 3)`. -/
def natural? (e : Expr) : MetaM (Option Nat) := do
  if e.hasFVar || e.hasMVar then return none
  match ← withDefault (whnf e) with
  | .lit (.natVal n) => return n
  | .const ``Nat.zero _ => return some 0
  | value => (evalNat value).run

theorem negative_or_not {R : Type _} [Grind.Field R] [LE R] [LT R] [Std.IsLinearOrder R]
    [Std.LawfulOrderLT R] (a : R) : a < 0 ∨ 0 ≤ a :=
  (Classical.em (0 ≤ a)).symm.imp_left Std.not_le.mp

/-- A law needs no hypothesis, and `grind` would spend its time on them. -/
elab "certify_forget" : tactic => Elab.Tactic.liftMetaTactic fun goal => do
  return [← goal.tryClearMany (← getPropHyps)]

/-- Prove a law by the lemmas that Mathlib has for it, if they are imported, or else by `grind`. -/
def proveLaw? (args : Array Expr) (function : Expr)
    (law : Array Lean.Term → Lean.Term → MetaM Lean.Term)
    (lemmas : Array Lean.Term → MetaM Lean.Term) : ReflectM (Option Expr) := do
  withLocalDeclsDND (Array.replicate args.size (`x, (← read).type)) fun xs => do
    let terms ← xs.mapM (Elab.Term.exprToSyntax ·)
    let statement ← law terms (← Elab.Term.exprToSyntax (mkAppN function xs))
    for proof in [← lemmas terms, ← `(by certify_forget; grind [Rat.abs])] do
      let state ← Elab.Term.saveState
      try
        let type ← Elab.Term.withoutErrToSorry <| Elab.Term.elabTermAndSynthesize statement none
        let proof ← Elab.Term.withoutErrToSorry <| Elab.Term.withSynthesize <|
          Elab.Term.elabTermEnsuringType proof type
        let general ← mkLambdaFVars xs (← mkExpectedTypeHint (← instantiateMVars proof) type)
        return some (general.beta args)
      catch _ => state.restore
    return none

/-- The command's name for the function, its arguments, and the proof of its law. -/
def function? (e : Expr) : ReflectM (Option (String × Array Expr × Expr)) := do
  let named (name : String) (arity : Nat) law lemmas := do
    let args := e.getAppArgs.extract (e.getAppNumArgs - arity)
    return (← proveLaw? args (e.getBoundedAppFn arity) law lemmas).map (name, args, ·)
  let by_ (name : Name) (args : Array Lean.Term) : Lean.Term := Syntax.mkApp (mkCIdent name) args
  match e.getAppFn.constName, e.getAppNumArgs with
  | ``Max.max, 4 =>
    named "max" 2 (fun x t => `($(x[0]!) ≤ $t ∧ $(x[1]!) ≤ $t ∧ ($t = $(x[0]!) ∨ $t = $(x[1]!))))
      fun x => `(⟨$(by_ `le_max_left x), $(by_ `le_max_right x), $(by_ `max_choice x)⟩)
  | ``Min.min, 4 =>
    named "min" 2 (fun x t => `($t ≤ $(x[0]!) ∧ $t ≤ $(x[1]!) ∧ ($(x[0]!) = $t ∨ $(x[1]!) = $t)))
      fun x => `(⟨$(by_ `min_le_left x), $(by_ `min_le_right x),
        Or.imp Eq.symm Eq.symm $(by_ `min_choice x)⟩)
  | `abs, _ + 1 | ``Rat.abs, 1 =>
    named "abs" 1 (fun x t => `($(x[0]!) ≤ $t ∧ -$(x[0]!) ≤ $t ∧ ($t = $(x[0]!) ∨ $t = -$(x[0]!))))
      fun x => `(⟨$(by_ `le_abs_self x), $(by_ `neg_le_abs x), $(by_ `abs_choice x)⟩)
  | `Real.sqrt, 1 =>
    named "sqrt" 1
      (fun x t => `($(x[0]!) < 0 ∧ $t = 0 ∨ 0 ≤ $(x[0]!) ∧ 0 ≤ $t ∧ $t ^ (2 : Nat) = $(x[0]!)))
      fun x => `(Or.imp (fun h => ⟨h, $(mkCIdent `Real.sqrt_eq_zero_of_nonpos) (Std.le_of_lt h)⟩)
        (fun h => ⟨h, $(by_ `Real.sqrt_nonneg x), $(mkCIdent `Real.sq_sqrt) h⟩)
        (negative_or_not $(x[0]!)))
  | _, _ => return none

mutual

partial def term (e : Expr) : ReflectM Piece := withIncRecDepth do
  let e := e.consumeMData.headBeta
  if let some piece ← operation? e then return piece
  let index ← atom e
  return ⟨var index, atomName index, 4⟩

partial def atom (e : Expr) : ReflectM Nat := do
  if let some index ← (← get).atoms.findIdxM? (withReducibleAndInstances <| isDefEq e ·) then
    return index
  let index := (← get).atoms.size
  modify fun s => { s with atoms := s.atoms.push e }
  if let some (name, args, law) ← function? e then
    let texts ← args.toList.mapM fun arg => return (← term arg).text
    let definition := ⟨index, s!"{name}({", ".intercalate texts})", law⟩
    modify fun s => { s with definitions := s.definitions.push definition }
  return index

partial def operation? (e : Expr) : ReflectM (Option Piece) := do
  let binary (name : Name) (sign : String) (binding : Nat) (left right a b : Expr) := do
    unless (← isField left) && (← isField right) do return none
    unless ← means (e.getBoundedAppFn 2) (mkApp2 (.const name []) (var 0) (var 1)) 2 do return none
    let (a, b) := (← term a, ← term b)
    let text := a.within binding ++ sign ++ b.within (binding + 1)
    return some ⟨mkApp2 (.const name []) a.data b.data, text, binding⟩
  let unary (data : Expr → Expr) (text : String → String) (binding : Nat) (operator a : Expr) := do
    unless ← means operator (data (var 0)) 1 do return none
    let a ← term a
    return some ⟨data a.data, text (a.within 4), binding⟩
  match_expr e with
  | HAdd.hAdd left right _ _ a b => binary ``Term.add " + " 1 left right a b
  | HSub.hSub left right _ _ a b => binary ``Term.sub " - " 1 left right a b
  | HMul.hMul left right _ _ a b => binary ``Term.mul "*" 2 left right a b
  | HDiv.hDiv left right _ _ a b => binary ``Term.div "/" 2 left right a b
  | Neg.neg _ _ a => unary (.app (.const ``Term.neg [])) ("-" ++ ·) 3 e.appFn! a
  | Inv.inv _ _ a => unary (.app (.const ``Term.inv [])) ("1/" ++ ·) 2 e.appFn! a
  | HPow.hPow base exponent _ _ a k =>
    unless (← isField base) && (← whnfR exponent).isConstOf ``Nat do return none
    let some n ← natural? k | return none
    let operator := .lam `x base (mkApp2 (e.getBoundedAppFn 2) (.bvar 0) (mkRawNatLit n)) .default
    unary (mkApp2 (.const ``Term.pow []) · (mkRawNatLit n)) (s!"{·}^{n}") 3 operator a
  | OfNat.ofNat _ n _ =>
    let some n ← natural? n | return none
    let data := .app (.const ``Term.num []) (mkRawNatLit n)
    return if ← means e data 0 then some ⟨data, toString n, 4⟩ else none
  | _ => return none

end

def join (name : Name) (a b : Piece) (text : String) : Piece :=
  ⟨mkApp2 (.const name []) a.data b.data, text, 0⟩

/-- The comparisons that a membership such as `x ∈ Set.Icc a b` unfolds to. -/
def unfoldMembership (e : Expr) : MetaM (Option Expr) := withDefault do
  let mut e := e
  for _ in [0:8] do
    let some next ← unfoldDefinition? e | return none
    e ← whnfCore next
    if [``And, ``LE.le, ``LT.lt].any e.isAppOf then return e
  return none

/-- `holds` says whether the proposition is assumed or denied, so that one that is beyond the
checker can be written as a formula that says nothing. -/
partial def formula (e : Expr) (holds : Bool) : ReflectM Piece := withIncRecDepth do
  let e := e.consumeMData.headBeta
  let other : ReflectM Piece := do
    modify fun s => { s with others := s.others.push e }
    return ⟨.app (.const ``Formula.other []) e, if holds then "not false" else "false", 0⟩
  let compare (name : Name) (sign : String) (type a b : Expr) (swap := false) := do
    let model := mkApp2 (.const name []) (var swap.toNat) (var (!swap).toNat)
    unless ← isField type <&&> means (e.getBoundedAppFn 2) model 2 do return ← other
    let (a, b) := (← term a, ← term b)
    let text := a.text ++ sign ++ b.text
    return if swap then join name b a text else join name a b text
  let negation (p : Expr) := do
    let p ← formula p !holds
    return ⟨.app (.const ``Formula.not []) p.data, s!"not ({p.text})", 0⟩
  let junction (name : Name) (word : String) (p q : Expr) := do
    let (p, q) := (← formula p holds, ← formula q holds)
    return join name p q s!"({p.text}) {word} ({q.text})"
  let implication (p q : Expr) := do
    let (p, q) := (← formula p !holds, ← formula q holds)
    return (p, q, s!"not ({p.text}) or ({q.text})")
  if let some (p, q) := e.arrow? then
    unless ← isProp p do return ← other
    let (p, q, text) ← implication p q
    return join ``Formula.imp p q text
  match_expr e with
  | LE.le type _ a b => compare ``Formula.le " <= " type a b
  | LT.lt type _ a b => compare ``Formula.lt " < " type a b
  | GE.ge type _ a b => compare ``Formula.le " >= " type a b (swap := true)
  | GT.gt type _ a b => compare ``Formula.lt " > " type a b (swap := true)
  | Eq type a b => compare ``Formula.eq " = " type a b
  | Ne _ a b => negation (← mkEq a b)
  | Not p => negation p
  | And p q => junction ``Formula.and "and" p q
  | Or p q => junction ``Formula.or "or" p q
  | Iff p q =>
    let (a, b, forward) ← implication p q
    return join ``Formula.iff a b s!"({forward}) and ({(← implication q p).2.2})"
  | False => return ⟨.const ``Formula.absurd [], "false", 0⟩
  | Membership.mem _ _ _ _ _ => (← unfoldMembership e).elim other (formula · holds)
  | _ => other

/-- The first ordered field in which the proposition compares two terms. -/
partial def fieldOf? (e : Expr) : MetaM (Option OrderedField) := do
  let e := e.consumeMData.headBeta
  let either (p q : Expr) := do (← fieldOf? p).elim (fieldOf? q) (pure ∘ some)
  if let some (p, q) := e.arrow? then return ← either p q
  match e.getAppFnArgs with
  | (``And, #[p, q]) | (``Or, #[p, q]) | (``Iff, #[p, q]) => either p q
  | (``Not, #[p]) => fieldOf? p
  | (name, args) =>
    let compares := [``LE.le, ``LT.lt, ``GE.ge, ``GT.gt, ``Eq, ``Ne, ``Membership.mem].contains name
    if compares then OrderedField.of? args[0]! else return none

end Certify.Reflect
