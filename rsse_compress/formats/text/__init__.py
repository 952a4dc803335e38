"""Tables and strings of symbols, as text.

The start of a text gives its schema, by which a kernel then marks the whole. `source.py` runs this.

1. Split it: `dialect`, `sample`, `rows`, `headers` and `lists` for delimited text, under
   `delimited`; `json_tree` and `json_paths` for JSON, under `records`. Both give `columns` of
   `values`.
2. Give the columns `roles`: the largest of the `groups` that share a set of values, or else the
   longest `strings`, less the `labels`. `bands` and `names` serve these.
3. Make the `schema`: its `alphabet`, less the `codes` for missing values and the 0 among `alleles`.
4. Build the kernels' `vocabulary`, and tell the user in `warnings`.
"""

from rsse_compress.core.moved import former_contents

__getattr__ = former_contents(__name__)
