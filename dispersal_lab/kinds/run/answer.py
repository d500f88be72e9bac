"""A run is answered as a study of one replicate is."""

from dispersal_lab.kinds.sweep.answer import YearAnswer

ANSWER = YearAnswer
