import Certify.Command
import Certify.Numerals
import Certify.Reflect

/-! The tactics `certify`, `certify?` and `certify_by`. -/

set_option autoImplicit false

namespace Certify.Tactic
open Lean Meta Elab Reflect

/-- A goal `h₁ → h₂ → ... → claim`, as the checker and the command see it. -/
structure Goal extends Reflect.State where
  id : MVarId
  field : OrderedField
  given : Array Piece
  /-- What each of the `definitions` is known to satisfy. -/
  laws : Array Piece
  claim : Piece

/-- Move the hypotheses that speak of the field into the goal, and give their number and the
types of the others. -/
def gather (goal : MVarId) : MetaM (MVarId × OrderedField × Nat × Array Expr) := do
  let (_, goal) ← goal.intros
  goal.withContext do
    let hypotheses := (← getPropHyps).map Expr.fvar
    let typeOf (h : Expr) : MetaM Expr := do instantiateMVars (← inferType h)
    let target ← instantiateMVars (← goal.getType)
    let some field ← (#[target] ++ (← hypotheses.mapM typeOf)).findSomeM? fieldOf?
      | throwError "certify: neither the goal nor a hypothesis compares terms of an ordered field, \
          such as `Rat` or `ℝ`."
    let goal ← if ← isProp target then pure goal else goal.exfalso
    let (used, passed) ← hypotheses.toList.partitionM fun h =>
      return (← fieldOf? (← typeOf h)).isSome
    let goal ← used.foldrM (fun h goal => do goal.assert `h (← typeOf h) h) goal
    let passed ← passed.filterM fun h => return (← isClass? (← typeOf h)).isNone
    return (goal, field, used.length, ← passed.toArray.mapM typeOf)

def reflect (goal : MVarId) : TermElabM Goal := do
  let (goal, field, count, passed) ← gather goal
  goal.withContext do
    let goal ← Numerals.rewrite goal field.type
    let read : ReflectM Goal := do
      let mut rest ← instantiateMVars (← goal.getType)
      let mut given := #[]
      for _ in [0:count] do
        given := given.push (← formula rest.bindingDomain! true)
        rest := rest.bindingBody!
      let claim ← formula rest false
      let laws ← (← get).definitions.mapM fun d => do formula (← inferType d.law) true
      return { toState := ← get, id := goal, field, given, laws, claim }
    (read.run field).run' { others := passed }

def Goal.toJson (goal : Goal) : Json :=
  let definitions := (goal.definitions.zip goal.laws).map fun (d, law) =>
    json% { name: $(atomName d.index), term: $(d.text), law: $(law.text) }
  json% { variables: $((Array.range goal.atoms.size).map atomName), definitions: $definitions,
    given: $(goal.given.map (·.text)), prove: $(goal.claim.text) }

/-- That every nonnegative number has roots, by Mathlib's lemmas on real powers. -/
def roots (field : OrderedField) : TermElabM Expr := do
  let type := mkAppN (.const ``HasRoots [field.level]) (#[field.type] ++ field.instances.take 2)
  try
    Term.withoutErrToSorry <| Term.withSynthesize <| Term.elabTermEnsuringType
      (expectedType? := type) (← `(by first | assumption | exact fun _ _ n a =>
        ⟨_, $(mkCIdent `Real.rpow_nonneg) a _, $(mkCIdent `Real.rpow_inv_natCast_pow) a n⟩))
  catch _ =>
    throwError "certify: the proof takes roots, so it needs a hypothesis `{type}`, or Mathlib's \
      real powers."

/-- The work is bounded by the goal and its certificate, so Lean's usual limits are lifted. -/
def unlimited {α} (action : TermElabM α) : TermElabM α :=
  withOptions (fun o => Elab.async.set (maxRecDepth.set (maxHeartbeats.set o 0) 1000000) false) <|
    withTheReader Core.Context ({ · with maxHeartbeats := 0, maxRecDepth := 1000000 }) action

/-- Close the goal by running the checker on the certificate, in the kernel. -/
def Goal.close (goal : Goal) (certificate : Syntax) : TermElabM Unit := goal.id.withContext do
  let proof ← instantiateMVars <| ← Term.withoutErrToSorry <| Term.withSynthesize <|
    Term.elabTermEnsuringType certificate (some (.const ``Proof []))
  let statement := (goal.laws ++ goal.given).foldr (init := goal.claim.data) fun given rest =>
    mkApp2 (.const ``Formula.imp []) given.data rest
  let takesRoots := (proof.find? (·.isConstOf ``Proof.root)).isSome
  let verdict ← mkEq (mkApp3 (.const ``check []) (toExpr takesRoots) statement proof) (toExpr true)
  let accepted ← try mkAuxTheorem verdict (← mkEqRefl (toExpr true)) (zetaDelta := true) catch _ =>
    throwError "certify: the checker does not accept the certificate for this goal. If the goal or \
      a hypothesis has changed, get a new one from `certify?`."
  let field := goal.field
  let sound (name : Name) := mkAppN (.const name [field.level]) (#[field.type] ++ field.instances)
  let sound ← if takesRoots then (sound ``sound_with_roots).app <$> roots field
    else pure (sound ``Certify.sound)
  let holds := mkApp4 sound (← mkListLit field.type goal.atoms.toList) statement proof accepted
  let laws := goal.definitions.map (·.law)
  let type ← laws.foldrM (fun law rest => do mkArrow (← inferType law) rest) (← goal.id.getType)
  goal.id.assign (mkAppN (← mkExpectedTypeHint holds type) laws)

/-- The point, and what the command did not know when it found the point. -/
def Goal.counterexample (goal : Goal) (point : Json) : MetaM MessageData := goal.id.withContext do
  let free := goal.atoms.zipIdx.filter fun (_, i) => goal.definitions.all (·.index != i)
  let values := free.toList.filterMap fun (atom, i) =>
    (point.getObjValAs? String (atomName i)).toOption.map (m!"{atom} = {·}")
  let place := if values.isEmpty then m!"" else m!" at {MessageData.joinSep values ", "}"
  let listed (what : String) (items : Array Expr) :=
    if items.isEmpty then m!""
    else m!"\n{what}: {MessageData.joinSep (items.toList.eraseDups.map (m!"{·}")) ", "}"
  let unknown := (free.map (·.1)).filter (!·.isFVar)
  let rational := free.all fun (_, i) =>
    let value := (point.getObjValAs? String (atomName i)).toOption.getD ""
    value.toList.all fun c => c.isDigit || c == '-' || c == '/'
  let inField := rational || goal.field.type.isConstOf `Real
  let verdict := if inField && unknown.isEmpty && goal.others.isEmpty then "the goal is false"
    else "as far as it was understood, the goal is false"
  let notes := listed "Taken for any number" unknown ++ listed "Passed over" goal.others
    ++ if inField then m!"" else m!"\nThe point is real, and may not lie in {goal.field.type}."
  return m!"certify: {verdict}{place}.{notes}"

/-- Have the command prove the goal, and give the text of its certificate. -/
def prove (goal : Goal) : TermElabM String := do
  let answer ← Command.ask goal.toJson
  let field (key : String) := (answer.getObjValAs? String key).toOption.getD ""
  match field "status" with
  | "proved" =>
    goal.close (← ofExcept (Parser.runParserCategory (← getEnv) `term (field "proof")))
    return field "proof"
  | "refuted" => throwError ← goal.counterexample (answer.getObjValD "counterexample")
  | _ => throwError "certify: {field "reason"}"

def run {α} (action : Goal → TermElabM α) : Elab.Tactic.TacticM α := Elab.Tactic.withMainContext do
  let result ← unlimited <| reflect (← Elab.Tactic.getMainGoal) >>= action
  Elab.Tactic.replaceMainGoal []
  return result

/-- Prove an inequality in an ordered field from the hypotheses, or give a counterexample.

It runs the `certify` command, whose certificate Lean's kernel then checks. The options
`certify.timeLimit` and `certify.command` set its seconds and its path. -/
elab "certify" : tactic => discard <| run prove

/-- Check a certificate that `certify?` printed. This runs no other program. -/
elab "certify_by " certificate:term : tactic => run (·.close certificate)

/-- As `certify`, and print a replacement that has the certificate inside. -/
elab token:"certify?" : tactic => do
  let certificate ← run prove
  let line := (← getFileMap).toPosition (token.getPos?.getD 0)
  let margin := "\n".pushn ' ' (min line.column 8 + 2)
  let text := s!"certify_by ({margin}{certificate.trimAscii.replace "\n" margin})"
  Meta.Tactic.TryThis.addSuggestion token text

end Certify.Tactic
