"""What the Dickey-Fuller and LM tests share: both combine the entities' t-ratios."""
