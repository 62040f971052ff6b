"""Lives. `predict` leads to a module for each kind; the others hold what the kinds share."""
