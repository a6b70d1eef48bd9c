"""The structure of regional economies."""
