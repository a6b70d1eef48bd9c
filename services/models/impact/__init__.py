"""The effect of a policy, from entities that were treated and others that were not."""
