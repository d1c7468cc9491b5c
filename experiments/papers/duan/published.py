"""The numbers of the paper's Tables 1 to 3, and of its Appendix D."""

# The batches after which Tables 1 and 2 give an error.
BATCHES = (1, 4, 8, 12, 16)
# Tables 1 and 2, by function and method, with a value for each of those batches. The paper labels them RMSE, but they
# are mean squared errors of the estimated mean.
SQUARED_ERRORS = {
    "example5": {
        "sfflhd": (0.214, 0.005, 0.015, 0.004, 0.000069),
        "bmmlhd": (5.001, 0.926, 0.275, 0.059, 0.000076),
        "mmdist": (0.235, 0.129, 0.072, 0.033, 0.0379),
        "rsfflhd": (3.371, 0.006, 0.014, 0.075, 0.000070),
    },
    "borehole": {
        "sfflhd": (20.645, 1.546, 0.059, 0.310, 0.027),
        "bmmlhd": (254.137, 49.674, 13.120, 5.995, 0.709),
        "mmdist": (15.526, 23.102, 10.886, 6.997, 5.361),
        "rsfflhd": (223.847, 34.909, 0.069, 3.502, 0.024),
        "blhd": (14.887, 2.944, 1.660, 1.036, 0.888),
    },
}
MEAN_REPLICATES = 2000
# The entries that the paper's own numbers rule out, by function, method and batch.
MISPRINTS = {
    ("example5", "bmmlhd", 12): (
        "This looks like a misprint. These batches are random parts of one design of 64 points, so the squared error "
        "is in proportion to 1/n − 1/64. The row's first three entries then give 0.09 to 0.11 here."
    ),
    ("example5", "rsfflhd", 12): (
        "This looks like a misprint. At 48 points the design is an orthogonal array, where by the paper's section 4.4 "
        "rsfflhd and sfflhd are the same design. The latter's entry is 0.004."
    ),
}
TABLE = {"example5": "Table 1", "borehole": "Table 2"}

# Table 3: the batch at which each rule stops, by its estimate of the error and its percentage p.
STOPS = {("rimse", 7.5): 16, ("rimse", 5.0): 19, ("cv", 7.5): 16, ("cv", 5.0): 16}
RMSE_AT_BATCH_16 = 2.457
# Table 3's true RMSE after each batch, and the estimates that can be read off its running minima.
TRUE_RMSE = dict(
    enumerate((3.219, 3.541, 3.601, 3.052, 2.940, 2.878, 2.420, 2.470, 2.657, 2.759, 2.457, 2.618, 2.381), start=6)
)
RIMSE = {1: 18.355, 2: 5.118, 4: 2.567, 6: 2.319, 11: 2.122, 14: 1.973, 17: 1.912}
CV = {1: 22.365, 2: 9.678, 3: 8.111, 4: 7.552, 5: 5.530, 6: 3.787, 8: 3.756, 10: 3.214, 11: 2.911}
# Section 5: the model's mean squared error as a share of the output's variance.
UNEXPLAINED_AT_BATCH_16 = 0.017

# Appendix D: sFFLHD's RMSE minus a rival's, for the rows and the batches that are legible in our copy.
# A row's key is its function, its dimension and the rival.
APPENDIX_REPLICATES = 100
APPENDIX_BATCHES = range(7, 14)
APPENDIX_D = {
    ("borehole", 4, "bmmlhd"): (-0.003, -0.0031, -0.0026, -0.0019, -0.0015, -0.0014, -0.0003),
    ("borehole", 4, "mmdist"): (-0.0057, -0.0062, -0.0059, -0.0042, -0.0046, -0.0033, -0.0028),
    ("borehole", 4, "rsfflhd"): (-0.0007, -0.0004, -0.0001, 0.0007, 0.0007, 0.0006, 0.0007),
    ("borehole", 4, "blhd"): (-0.0012, -0.0011, -0.0014, -0.0008, 0.0, -0.0003, -0.0001),
    ("borehole", 6, "bmmlhd"): (-0.0252, -0.0156, -0.0081, -0.0045, -0.004, -0.0028, -0.0032),
    ("borehole", 8, "blhd"): (-0.2825, -0.1433, -0.0928, -0.0353, -0.0288, -0.003, -0.0185),
    ("GP θ=5", 2, "bmmlhd"): (-0.00328, -0.00166, -0.0011, -0.000486, -0.000339, -0.000229, -6.91e-05),
    ("GP θ=5", 2, "mmdist"): (0.00147, 0.000782, 0.000556, 0.000354, 0.000239, 0.00016, 8.93e-05),
    ("GP θ=5", 2, "rsfflhd"): (-0.000155, 3.77e-05, -0.000117, -9.02e-05, -1.93e-05, 3.62e-06, -1.72e-05),
    ("GP θ=5", 2, "blhd"): (-0.00234, -0.00143, -0.00056, -0.000444, -0.000284, -0.000126, -0.000102),
    ("GP θ=5", 4, "bmmlhd"): (-0.018, -0.0275, -0.0214, -0.0158, -0.0223, -0.02, -0.0158),
    ("GP θ=5", 4, "mmdist"): (-0.0135, 0.0011, -0.0002, 0.0127, 0.0139, 0.0218, 0.0219),
    ("GP θ=5", 4, "rsfflhd"): (-0.0047, -0.0009, -0.0089, -0.0109, -0.0157, -0.0072, -0.0041),
    ("GP θ=5", 4, "blhd"): (-0.0168, -0.0219, -0.0172, -0.0134, -0.0181, -0.0112, -0.0094),
    ("GP θ=5", 6, "bmmlhd"): (0.003, -0.0147, -0.0166, -0.0159, -0.0116, -0.0085, -0.0075),
    ("GP θ=5", 6, "mmdist"): (-0.0439, -0.0651, -0.0669, -0.0823, -0.0703, -0.0535, -0.0568),
    ("GP θ=5", 6, "rsfflhd"): (0.0124, 0.01, -0.0025, -0.0026, -0.0041, 0.0066, 0.0062),
    ("GP θ=5", 6, "blhd"): (0.002, -0.0025, -0.0025, -0.0026, -0.0014, 0.0031, 0.0017),
    ("GP θ=5", 8, "bmmlhd"): (0.0063, 0.008, 0.0016, 0.0031, 0.0009, -0.0006, 0.0042),
    ("GP θ=5", 8, "mmdist"): (-0.0147, -0.0126, -0.0212, -0.0258, -0.028, -0.0346, -0.03),
    ("GP θ=5", 8, "rsfflhd"): (0.0035, 0.0055, -0.0039, -0.0033, 0.0006, -0.0042, 0.0003),
    ("GP θ=5", 8, "blhd"): (0.0026, 0.0033, -0.0009, -0.0009, -0.0005, -0.0003, 0.0059),
    ("GP θ=15", 2, "mmdist"): (0.0186, 0.011, 0.0139, 0.0096, 0.008, 0.0067, 0.0054),
    ("GP θ=15", 2, "blhd"): (-0.0275, -0.0255, -0.0158, -0.017, -0.0095, -0.0068, -0.0053),
    ("GP θ=15", 4, "bmmlhd"): (0.0129, 0.0138, 0.0061, 0.0085, -0.0068, -0.0047, -0.0074),
    ("GP θ=15", 6, "mmdist"): (-0.0036, -0.0057, -0.005, -0.0043, -0.0107, -0.0133, -0.0173),
    ("GP θ=15", 6, "blhd"): (0.0015, 0.0006, -0.0001, 0.0025, 0.0019, -0.0009, -0.0002),
    ("GP θ=15", 8, "bmmlhd"): (-0.009, -0.0069, -0.0071, -0.0108, -0.0082, -0.0117, -0.008),
    ("GP θ=15", 8, "mmdist"): (-0.0177, -0.019, -0.0198, -0.0194, -0.022, -0.0204, -0.0215),
    ("GP θ=15", 8, "rsfflhd"): (-0.0064, -0.007, -0.0035, -0.0038, -0.0026, 0.0, -0.0018),
    ("GP θ=15", 8, "blhd"): (-0.0174, -0.0053, -0.0045, -0.0054, -0.0115, -0.0078, -0.0059),
}
