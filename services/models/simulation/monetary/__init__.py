"""An agent-based economy under a policy for the loan rate."""
