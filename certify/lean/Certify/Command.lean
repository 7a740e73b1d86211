import Lean

/-! Running the `certify` command. Nothing that it answers is trusted. -/

set_option autoImplicit false

open Lean

register_option certify.command : String := {
  defValue := "certify"
  descr := "the program that the tactic `certify` runs: a name on the PATH, or a path" }

register_option certify.timeLimit : Nat := {
  defValue := 30
  descr := "the seconds for which the tactic `certify` looks for a proof" }

register_option certify.limits : String := {
  defValue := ""
  descr := "limits that the tactic `certify` changes, as in \"work=1e7 degree=20000\"" }

namespace Certify.Command

/-- How many seconds the command may take beyond its time limit, to start and to answer. -/
def grace : Nat := 20

/-- The output of the process, or `none` if it is still running after `seconds`. -/
def output (command : String) (args : Array String) (input : String) (seconds : Nat) :
    CoreM (Option IO.Process.Output) := do
  let child ← IO.Process.spawn
    { cmd := command, args, stdin := .piped, stdout := .piped, stderr := .piped, setsid := true }
  let stdout ← IO.asTask child.stdout.readToEnd .dedicated
  let stderr ← IO.asTask child.stderr.readToEnd .dedicated
  let (stdin, child) ← child.takeStdin
  discard <| IO.asTask (do stdin.putStr input; stdin.flush) .dedicated
  let deadline := (← IO.monoMsNow) + 1000 * seconds
  try
    while !(← IO.hasFinished stdout) do
      Core.checkInterrupted  -- an edit to the file ends the search
      if (← IO.monoMsNow) > deadline then return none
      IO.sleep 10
  finally
    unless ← IO.hasFinished stdout do child.kill
  return some ⟨← child.wait, ← IO.ofExcept stdout.get, ← IO.ofExcept stderr.get⟩

/-- The command's answer to a goal. -/
def ask (goal : Json) : CoreM Json := do
  let command := certify.command.get (← getOptions)
  let seconds := certify.timeLimit.get (← getOptions)
  let missing := m!"certify: cannot run the command `{command}`. Install the Python package \
    certify, and put its command on the PATH or name it with `set_option certify.command \"PATH\"`."
  let limits := ((certify.limits.get (← getOptions)).splitOn " ").filter (!·.isEmpty)
  let args := #["lean", "--goal", "--time-limit", toString seconds] ++ limits.map ("--limit=" ++ ·)
  let result ← try output command args goal.compress (seconds + grace) catch _ => throwError missing
  let some result := result
    | throwError "certify: time ran out, and `{command}` was stopped after {seconds + grace} s."
  if let .ok answer := Json.parse result.stdout then return answer
  if result.stderr.startsWith "could not execute" then throwError missing
  throwError "certify: `{command}` failed with status {result.exitCode}:\n{result.stderr.trimAscii}"

end Certify.Command
