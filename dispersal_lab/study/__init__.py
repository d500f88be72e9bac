"""From a request to results: design files, planning, running and reading back."""
