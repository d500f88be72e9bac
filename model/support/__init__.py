"""What the model is built with: errors, checked values, and compiling."""
