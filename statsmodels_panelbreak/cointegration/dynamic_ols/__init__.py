"""The group-mean dynamic least-squares estimator."""
