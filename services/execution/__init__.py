"""Running queued jobs: claim, compute in a process that can be ended, and record the outcome."""
