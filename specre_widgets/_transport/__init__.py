"""Transport: compose the links outward from the start, along a spanning tree of the grid."""
