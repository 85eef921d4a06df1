"""What the families of tests share: models, results and break handling."""
