"""The numbers of the thesis's tables.

Each table maps a case to a pair (mean, standard deviation) for each of its methods. The thesis calls the second number
"Variance", but we read it as a standard deviation.
"""

# The thesis repeats most of its experiments so many times, and those of Table 3.1 so many.
REPLICATES = 10
FIXED_SIZE_REPLICATES = 4

# The methods of Tables 2.3 to 2.5, none of which reads outputs. lhd-maximin stands in for lhd-optimal.
INPUT_BASED = [
    "lhd-maximin",
    "lhd-joseph",
    "mc-intersite-proj-th",
    "optimizer-intersite",
    "voronoi",
    "delaunay",
    "random",
]
# Those of them that make a new design for each size.
ONE_SHOT = ["lhd-maximin", "lhd-joseph"]
ONE_SHOT_STEP = 10
# Tables 2.3 to 2.5: the samples needed to reach the target error.
CHAPTER_2 = {
    "ackley": ((130, 0), (180, 0), (134, 11), (147, 0), (158, 7.4), (155, 7.9), (226, 12)),
    "lna": ((180, 0), (225, 0), (197, 6), (204, 0), (176, 30), (199, 32), (256, 75)),
    "truss": ((70, 0), (160, 0), (72, 5), (66, 0), (74, 5), (99, 7), (171, 52)),
}
# The target of Tables 2.4, 2.5 and 3.2.
TARGET_ERROR = 0.05
TABLE = {"ackley": "2.3", "lna": "2.4", "truss": "2.5"}

# The methods of Tables 3.1 and 3.2.
SAMPLERS = ["lola-voronoi", "voronoi", "model-error", "random"]
# Table 3.2: the samples needed to reach the target error. A deviation of None marks a run that was halted at 1,500
# points, short of the target.
CHAPTER_3 = {
    "peaks-3": ((90, 0), (106, 6), (126, 9), (141, 14)),
    "peaks-5": ((114, 4), (247, 7), (275, 31), (355, 92)),
    "peaks-8": ((135, 16), (516, 26), (648, 33), (720, 190)),
    "lna network": ((95, 2), (173, 8), (435, 74), (263, 140)),
    "lna rbf": ((183, 19), (1500, None), (1500, None), (1500, None)),
    "lna rational": ((131, 26), (1112, 714), (1048, 465), (1567, 756)),
    "shekel-2": ((81, 12), (122, 16), (72, 6), (134, 26)),
    "shekel-3": ((195, 74), (448, 107), (199, 51), (511, 158)),
    "shekel-4": ((204, 69), (543, 103), (212, 63), (557, 274)),
}

# Table 3.1: the root relative squared error (RRSE) of each type of model at 800 points. The two networks are its
# M-ANN and N-ANN, and "total" is the mean over the types.
LAST_SIZE = 800
FIXED_SIZE = {
    "network": ((0.002, 0.001), (0.013, 0.007), (0.0008, 0.0005), (0.007, 0.001)),
    "light-network": ((0.060, 0.010), (0.049, 0.003), (0.141, 0.087), (0.080, 0.033)),
    "kriging": ((0.193, 0.007), (0.376, 0.044), (0.490, 0.000009), (0.360, 0.006)),
    "ls-svm": ((0.341, 0.005), (0.388, 0.016), (0.412, 0.032), (0.429, 0.015)),
    "rbf": ((0.206, 0.015), (0.377, 0.010), (0.502, 0.037), (0.386, 0.006)),
    "total": ((0.160, 0.007), (0.240, 0.016), (0.309, 0.031), (0.253, 0.012)),
}
NETWORKS = {"network": "M-ANN", "light-network": "N-ANN"}
# The thesis withholds the ranges of this problem. These were chosen to give Kriging on random points its error of 0.36.
FIXED_SIZE_FUNCTION = "lna-3-narrower"

# Figure 2.14: the error of estimated Voronoi volumes, by the random points for each cell. The first is a bound.
VOLUME_CELLS = 100
VOLUME_ERRORS = {100: 0.1, 300: 0.05, 10_000: 0.01}
# Figure 2.26: the boxes that are enough for optimizer-intersite, by dimension.
ENOUGH_BOXES = {2: 50, 3: 75}
# Figure 2.35: the average error on the LNA, by the size of the optimal Latin hypercube.
HYPERCUBE_ERRORS = {170: 0.1, 180: 0.03}
# Figure 3.11: the share of the scores that the "too far" rule saves, by the number of samples.
SAVED_SCORES = {1000: 0.6}
# Section 3.7.3.4: the least RRSE of any run of Figure 3.17.
BEST_ERROR = 4.343e-4
# The sizes at which Figure 4.2 shows its models: promising, nearly right, and collapsed.
COLLAPSE_SIZES = (34, 84, 134)
