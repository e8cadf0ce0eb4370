"""The analyse stage: what a sorted spectrum says about its Riemann surface."""
