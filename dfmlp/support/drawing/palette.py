"""Okabe and Ito's colours, which colour-blind readers can tell apart, and pale fills for text."""

INK = "#222"
SERIES = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
BLUE, VERMILLION = SERIES[:2]
PALE_BLUE, PALE_ORANGE, PALE_GREY = "#e8f1f8", "#fbe3cf", "#eeeeee"
