"""What a study leaves on disk: its design, folder and journal, and the file writers."""
