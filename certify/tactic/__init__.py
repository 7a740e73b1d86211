"""The command's side of the Lean tactic `certify`, whose own side is in certify/lean."""
