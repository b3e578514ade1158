"""What functions outside the project take, return, call back and raise."""
