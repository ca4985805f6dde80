"""Speed laws, one to a file."""

from solver.laws.linear import LINEAR
from solver.laws.newell import NEWELL
from solver.laws.triangular import TRIANGULAR

# A new law is a line here.
LAWS = {
    "linear": LINEAR,
    "triangular": TRIANGULAR,
    "newell": NEWELL,
}
