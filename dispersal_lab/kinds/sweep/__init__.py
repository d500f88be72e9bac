"""The plain study, and the paper's claims."""
