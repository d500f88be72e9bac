"""Planning, running, resuming and reading back a study of any kind."""
