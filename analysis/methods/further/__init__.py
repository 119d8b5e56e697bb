"""The results that stand beside the heat, whichever method has fitted that."""
