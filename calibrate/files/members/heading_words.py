"""The words with which designers head the columns of a schedule.

These lists only ever spare a question. A column of numbers that none of them explains is asked
about, so a word that is missing here cannot hide a load.
"""

import re

from calibrate.steel.columns import COLUMNS, HEADINGS, TEXT

KINDS = {name: column.kind for name, column in COLUMNS.items()}
KINDS |= {"length": "length", "Kx": "", "Ky": "", "grade": TEXT}
KINDS |= {"analysed_shape": TEXT, "free_end": TEXT, "point_at": "length"}
"""Every column by name, with those that the reader turns into others."""

_SYNONYMS = {
    "member": "tag, beam, beam mark, beam id, beam no, beam tag, girder, column, column mark, "
    "col mark, member mark, member name, member no, member label, piece mark, mk",
    "shape": "beam size, member size, column size, section size, steel size, steel section, "
    "w shape, profile, designation, beam section",
    "span": "span length, beam span, span l",
    "length": "length, l, beam length, member length, height, column height, story height, "
    "storey height",
    "tributary": "trib, trib width, tributary width, trib w, tw, load width",
    "Lb": "unbraced, unbraced length, unbraced len, unbraced length lb, lu, lb top, bracing, "
    "brace spacing, unbraced top, unbraced length top, top flange lb",
    "Lb_bottom": "lb bot, lb btm, lb neg, unbraced bottom, unbraced bot, unbraced length bottom, "
    "bottom flange lb",
    "KLx KLy": "kl, effective length",
    "Kx Ky": "k, k factor",
    "Kx": "kx",
    "Ky": "ky",
    "Fy": "yield, yield stress, yield strength",
    "grade": "grade, steel, steel grade, material, astm",
    "deflection_limit": "defl limit, ll defl, ll defl limit, ll deflection limit, ll limit, "
    "live deflection limit, live load deflection limit, deflection limit ll, defl limit ll",
    "total_deflection_limit": "tl defl, tl defl limit, tl deflection limit, total defl limit, "
    "tl limit, total load deflection limit, deflection limit tl, defl limit tl",
    "point_at": "point location, point load location, point load at, point loads at, "
    "point loads location, load location, load at",
    "analysed_shape": "analysed shape",
    "free_end": "free end",
    "max_depth": "depth limit, maximum depth",
}
SYNONYMS = {
    word.replace(" ", ""): tuple(names.split())
    for names, words in _SYNONYMS.items()
    for word in words.split(", ")
}
IF_NEEDED = {
    ("tributary", "q_"): ("spacing", "beamspacing", "spa", "oc", "width"),
    ("point_at", "point_"): ("at", "a", "x", "location", "position", "distance"),
}
"""Headings that are read as a column only in a list that lacks it, and has loads that need it."""

SUPERIMPOSED = "SD"
LOAD_WORDS = {
    SUPERIMPOSED: "sdl|sd|sidl|superdead|(?:superimposed|additional|addl|slab|deck|wall|cladding"
    "|facade|ceiling|mep|finish|finishes|floor|roof)(?:dead|dl|sdl)",
    "D": "d|dl|dead",
    "Lr": "lr|llr|rll|roof(?:live|ll|lr)|(?:live|ll)roof",
    "L": "(?:floor)?(?:l|ll|live)",
    "S": "(?:roof)?(?:s|sl|snow)",
    "W": "w|wl|wind",
    "E": "e|eq|seismic|earthquake",
}
SPREAD = "spread"
"""A uniform load, of which only the unit tells whether it acts on a line or on an area."""
EFFECT_WORDS = {
    "w": "w|line|linear",
    "q": "q|area",
    SPREAD: "udl|uniform|(?:uniformly)?distributed",
    "My": "my|(?:weak|minor)(?:axis)?moments?",
    "M": "m|mx|moments?|bending(?:moments?)?",
    "V": "v|shears?",
    "P": "p|axial",
    "point": "(?:point|concentrated|pt)p?",
}
FILLERS = re.compile(r"load(?:s|ing)?|forces?|service|unfactored|nominal|applied|gravity")
"""Words that may stand in a load's heading without changing its meaning."""

NOT_A_LOAD_APART = re.compile(r"(?<!un)factored|ultimate|lrfd|total|react|capacity|allowable")
COULD_BE_A_LOAD = re.compile(
    r"loads?|loading|[dlstw]l|sdl|rll|udl|dead|live|snow|drift|wind|uplift|seismic|eq|rain|ponding"
    r"|crane|hoist|partitions?|equip(?:ment)?|rtu|cladding|force|moments?|shear|axial|torsion"
    r"|tension|compression|point|uniform|factored|reactions?|pressure|[mvpw]u[xy]?"
    r"|cant|cantilever|overhang|(?:un)?braced?|bracing|fy|fu"
)
"""Words that stop the list whatever their cells hold."""
GEOMETRY = re.compile(r"spans?|trib|tributary|length|support|l[bxyz]|kl?[xyz]?|defl|deflection")
"""Words that stop the list where their cells hold numbers."""
HARMLESS = re.compile(
    r"level|lvl|floor|stor[e]?y|grid|grids|gridline|bay|zone|phase|seq|sequence|camber|studs?"
    r"|composite|qty|quantity|count|pieces?|pcs|no|nr|number|item|row|rev|revision|date|sheet|dwg"
    r"|drawing|detail|ref|page|tos|el|elev|elevation|bolts?|conn|connection|cope|rating|cost|price"
    r"|job|project|building|mark|id|group|start|end|from|to|type|status|depth|dcr|ratio|uc|unity"
    r"|notes?|remarks?|comments?|of|left|right|lines?|top|steel|beam|member|section|[ij]"
    r"|spacing|weld|fire|hours?|hr|lot|order|version|code|class|category|location|plan|ft|in|mm"
)
"""Numbers under a heading made of these words alone are carried along without a question."""

LOAD_HEADINGS = [name for name, column in COLUMNS.items() if column.is_load]
LOAD_HEADINGS += ["DL", "LL", "SDL", "dead", "live", "dead load", "live load"]
EXPECTED = (*HEADINGS, *(word for word in SYNONYMS if len(word) > 1), *LOAD_HEADINGS)
"""What helps the table reader to find the row of headings."""
