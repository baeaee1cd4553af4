"""Private: the figures behind `qsm_imbalance.figures`."""
