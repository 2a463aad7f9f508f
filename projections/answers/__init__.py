"""The frozen values that queries return, with a module for each subject.

Their fields are the fields of the JSON, where None is null. The string under each field is its sentence in
docs/reference/fields.md, so run `make docs` after changing one.
"""
