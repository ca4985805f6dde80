"""The multi-class Aw-Rascle-Zhang model, in which the classes share one road."""
