"""The Python client. Import its names from `baravard`.

It needs only httpx and Pydantic, and imports nothing of ours from outside `baravard`, since the
service's packages have names that a caller may well use too.
"""
