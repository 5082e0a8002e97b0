"""What the tests use in place of machines that are not here."""
