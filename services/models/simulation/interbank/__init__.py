"""Four ways for a central bank to sell liquidity (Erfani and Talebbeydokhti 2023)."""
