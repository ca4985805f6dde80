"""The words in which numerical code is written once, to run on numpy or compiled."""
