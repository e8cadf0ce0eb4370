"""A reduced basis: full solves at a few points, and small ones in the span of their vectors.

`snapshots` says where to solve in full, and `sweep` goes through the user's points. The `basis`
takes a problem down to its own size by `projection`, and `ritz` solves that and bounds its errors.
`compact` lets the matcher compare shapes within the basis.
"""
