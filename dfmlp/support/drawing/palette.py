"""Okabe and Ito's colours, which colour-blind readers can tell apart, and pale fills for text."""

INK, GREY, RULE = "#222", "#5c6670", "#d5d9dd"
SERIES = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
BLUE, VERMILLION = SERIES[:2]
PALE_BLUE, PALE_ORANGE, PALE_GREY = "#dcebf6", "#fbe3cf", "#eeeeee"
