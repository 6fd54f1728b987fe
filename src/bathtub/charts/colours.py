"""Okabe and Ito's colours, which colour-blind readers can tell apart."""

BLUE = "#0F7FC4"  # lighter than theirs, so that it suits a dark theme too
ORANGE = "#E69F00"
GREEN = "#009E73"
RED = "#D55E00"
PINK = "#CC79A7"
SKY = "#56B4E9"
GREY = "#8C8C8C"
BROWN = "#9A7B4F"

PALETTE = (BLUE, RED, GREEN, PINK, ORANGE, SKY)
HEAT_RAMP = ("#dcecf7", "#7fbfe6", "#2a78b8")  # from zero to the top of a heat map
