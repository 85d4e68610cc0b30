"""A system over K(x) at all its poles at once, without leaving K: places, shears, apparent singularities."""
