"""Every claim, in the paper's order."""

from dispersal_lab.kinds.sweep.claims import conclusions_section, results_section
from dispersal_lab.kinds.sweep.claims.evidence import Claim

_SECTIONS = {
    "B": "3.1 Bad map",
    "M": "3.2 Medium map",
    "G": "3.3 Good map",
    "P": "3.4 Portraits",
    "D": "4 Discussion",
    "C": "5 Conclusions",
}

# An id stays with its sentence of the paper. C8 is taken: it is part of P1.
CLAIMS = [
    Claim(name, _SECTIONS[name[0]], words, parts)
    for (name, words), parts in (results_section.CHECKS | conclusions_section.CHECKS).items()
]
