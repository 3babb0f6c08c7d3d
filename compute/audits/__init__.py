"""The audit's algorithms, which find copies, faults, misfits, doubtful labels and a varied sample."""
