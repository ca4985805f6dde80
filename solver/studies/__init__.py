"""Many runs of one scenario: which keys vary, the table of results, and the ready study of the share."""
