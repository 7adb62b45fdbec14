"""The pens and fonts that all pictures share. Blue and orange stay apart for colour-blind readers, and in grey."""

from sprpss.pictures.drawing import Font, Pen

WHITE, INK, GREY, BLUE, ORANGE = "#fff", "#1c2430", "#5b6675", "#1560bd", "#c2490b"

RACK = Pen(0, "#dfe3e9", round=False)
WALKWAY = Pen(2, "#dfe3e9", 9)
CROSS_AISLE = Pen(2, "#c4cad3", 1, dashed=True)
LINK = Pen(2, "#b9dcc4", 9)
CLOSED = Pen(3, "#7a1f2b", 6, round=False)
LEADER = Pen(3, GREY, 0.8)
WALK = Pen(4, BLUE, 1.8)
ARROW = Pen(5, BLUE)
CANDIDATE = Pen(6, GREY, 6.5)
HOLE = Pen(7, WHITE, 3.8)
BIN = Pen(6, BLUE, 5)
NO_BIN = Pen(5, "#aab2bd", 3)
SCALE = Pen(6, GREY, 1)
TERMINAL = Pen(8, INK)
PICK = Pen(9, ORANGE, 7.5)
BADGE = Pen(9, ORANGE, 15)

TITLE = Font(14, INK, bold=True)
NOTE = Font(11, GREY)
LABEL = Font(11, INK)
NAME = Font(11, "#768191", "middle")
NAME_IN_USE = Font(11, INK, "middle")
HALL_NAME = Font(12, INK, bold=True)
LINK_NAME = Font(11, "#276b3d", "middle")
INVERSE = Font(10, WHITE, "middle", bold=True)
