"""What the tests and the long random run share."""
