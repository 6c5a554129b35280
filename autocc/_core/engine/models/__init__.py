"""What explains a panel's samples, and the value and error that follow."""
