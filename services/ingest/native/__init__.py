"""Other programs' files, opened by their libraries in a process of their own.

A damaged file can crash such a library, and a tiny one can make it ask for terabytes. Here either
ends only that process. These modules import neither Arrow nor the schemas, so that it starts fast.
"""
