"""What the service sends, as far as the client reads it.

These are defined here, and not in `schemas`, so that the client imports only from `baravard`. The
module of the same name in `schemas` passes them on, beside the requests and the other replies.
"""
