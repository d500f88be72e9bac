"""The search for release sites."""
