"""The match stage: which eigenvalue continues which, between neighbouring points.

Read `robust` first: it calls the rest in this order, and the manual gives the reasons.

========  =====================================================================================
lay out   `noise` and `sizes` measure the values, and `spacing` the points; `lines` lays the grid
          out as a `chain`; `corners` parts it
guess     `nearest` links by least motion; `screen` finds the few edges that need more
judge     `verify` applies the one `rule` to three kinds of evidence: `pairs` (with `nodes`,
          `model` and a `memo`), `shapes` (with `overlap`), and `strangers` (with `smooth` and
          `series`)
mend      `march` guesses again; `refine` adds `eigenpairs`, solved or `interpolated`
pass      `veering`, `knots` and `turning`, for ``gap=`` and ``follow="shape"``
conclude  `conclude`, `touching` and `stencil` have the last word; the result is a `matching`
========  =====================================================================================

The words used throughout:

slot
    The place of an eigenvalue in the list at its point.
node, edge
    A point of one line of the grid, and the step from it to the next node.
link
    The slot at the next node that continues a slot. Its *tail* and *head* are its two ends.
odds
    How much worse a link fits the evidence than the best other explanation does.
reach
    The farthest that a mode moves in one step, on an edge or the two beside it.
rival
    The other mode that a link in doubt could be confused with.
copy
    A mode that equals another over a whole step.
stranger
    A mode that enters the solved part of the spectrum as another one leaves it.
"""
