"""The equations, as element-wise functions."""
