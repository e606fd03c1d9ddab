"""From an instance to a checked answer: `solve`, `bound`, `certify`, and methods that join parts."""
