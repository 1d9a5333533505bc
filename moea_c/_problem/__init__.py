"""What the user states: variables, outputs, algorithms and regions."""
