"""The closure search: branch-and-cut over what fails, with each candidate simulated."""
