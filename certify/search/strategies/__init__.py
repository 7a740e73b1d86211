"""The searches that race on a branch."""
