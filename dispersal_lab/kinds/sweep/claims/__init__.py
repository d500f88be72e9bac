"""The paper’s statements, as checks that a study’s runs can pass or fail."""
