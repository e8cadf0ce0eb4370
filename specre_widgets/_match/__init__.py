"""Match: for each edge between neighbouring points, which eigenvalue continues which."""
