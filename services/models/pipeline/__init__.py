"""`pipeline`: its entry. It has no estimator, since `services.execution` runs its steps."""
