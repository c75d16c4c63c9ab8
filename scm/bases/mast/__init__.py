"""A mast's records as a whole case, or as the values of single keys: see docs/nights.md.

`record` screens and averages them, and `periods` splits them. `base` makes a case of one `window`
of the record, from its `air`, its `ground` and the site's `roughness`. `keys` serves single keys.
"""
