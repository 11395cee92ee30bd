"""The trades' machines, and the stations that each may have, in the order of work."""

# A station is its name, its clamp, its tool, and the tool's motor if it has one.
MACHINES = {
    "cross-cut saw line": (
        "square,fence,end stop,",
        "trim,hold down,saw stroke,saw",
        "cut,clamp,saw lift,saw",
        "groove,clamp,cutter feed,cutter",
        "brand,pad,stamp,",
    ),
    "drilling line": (
        "mark,vise,punch,",
        "drill,vise,quill,spindle",
        "sink,clamp,feed,spindle",
        "tap,clamp,head,tapper",
        "bush,locator,ram,",
    ),
    "fibre baler": (
        "charge,gate,tramper,fan",
        "press,door lock,ram,",
        "wrap,holder,film arm,unwinder",
        "tie,platen,needle,twister",
        "tag,stop,tagger,",
    ),
    "paper roll wrapper": (
        "centre,cradle,pusher,",
        "wrap,rider roll,knife,drum",
        "crimp,chuck,paddle,crimper",
        "head,arm,hot plate,",
        "label,stop,applicator,blower",
    ),
    "pallet nailer": (
        "deck,jig,board pusher,",
        "nail,clamp,nail beam,",
        "notch,hold down,carriage,cutter",
        "corner,clamp,saw slide,saw",
        "stencil,stop,spray head,",
    ),
    "tube bender": (
        "cut,vise,saw feed,saw",
        "deburr,gripper,slide,brush",
        "bend,clamp die,bend arm,",
        "flare,jaw,cone,",
        "pierce,nest,punch,",
    ),
}
# Each with the level that lets the station work.
INTERLOCKS = {"guard closed": 1, "curtain clear": 1, "air ok": 1, "overload": 0, "chute full": 0}
# Each with its mean seconds off, then on.
STRAYS = {"chip eye": (3, 0.4), "lube low": (70, 5), "aisle sensor": (40, 9), "filter dp": (9, 9)}
DRIFTING = {"oil temperature": 1700, "air supply": 2500, "moisture": 900}
