import Certify.Tactic
