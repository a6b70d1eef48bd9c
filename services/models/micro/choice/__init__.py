"""`micro.choice`: logit, probit, ordered and multinomial models."""
