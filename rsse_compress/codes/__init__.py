"""Linear codes: constructions, catalogues and the structure of their cosets."""
