"""Says what the claims of each figure, table or section are about, for the report's sentences."""

SHORT_TITLES = {
    "crombecq2011": "Crombecq et al. (2011)",
    "thesis": "Crombecq's thesis",
    "viana": "Viana et al.",
    "duan": "Duan et al.",
    "giunta": "Giunta et al.",
}
# For each study, a part of a claim's source, and the topic. The order matters: the first part that matches counts.
TOPICS = {
    "crombecq2011": {
        "Figure 11": "the methods' distances and their order in 2-D",
        "Figure 13": "the distances in 3-D",
        "Figure 14": "the distances in 4-D",
        "Figure 9": "the trade-off that α sets",
        "Figure 10": "the trade-off that β sets",
        "Table 2": "which sizes each method serves",
        "Figure 12": "the nested hypercube's sudden falls",
        "Figure 5": "that a greedy point can spoil a later design",
        "Section 7": "the gain with more inputs",
        "Section 4.3": "that Halton's and Sobol's points do not collapse",
    },
    "thesis": {
        "Table 2.3": "the sample counts on Ackley's Path",
        "Table 2.4": "the space-filling counts on the amplifier",
        "Table 2.5": "the counts on the truss",
        "Table 3.1": "the errors on the 3-D amplifier",
        "Table 3.2": "the adaptive methods' counts",
        "2.4": "Monte Carlo against the genetic algorithm",
        "2.6": "Monte Carlo against the genetic algorithm",
        "2.3.2": "Monte Carlo against the genetic algorithm",
        "2.20": "how many candidates and boxes suffice",
        "2.23": "how many candidates and boxes suffice",
        "2.26": "how many candidates and boxes suffice",
        "2.13": "the cost of an exact tessellation",
        "2.14": "the error of estimated Voronoi volumes",
        "2.35": "the hypercube that misses the amplifier's ridge",
        "3.18": "where model-error samples the amplifier",
        "3.11": "the saving of the “too far” rule",
        "4.2": "Kriging's collapse on clustered samples",
    },
    "viana": {
        "Table 2": "the saving of the incremental φp",
        "Table 4": "ESEA's energies and evaluations",
        "Table 5": "φp and the cycles from three starts",
        "Section 6.2": "how little ESEA improves a structured design",
    },
    "duan": {
        "Section 4.1": "sfflhd against mmdist",
        "Section 4.2": "sfflhd against the other batch designs",
        "Appendix D": "the differences in RMSE of Appendix D",
        "Section 4.4": "that sfflhd gives the best means",
        "Table 1": "the errors of estimated means",
        "Table 2": "the errors of estimated means",
        "Proposition 2": "the mean's bias and variance",
        "Table 3": "the stopping rules",
        "Section 5": "the stopping rules",
    },
    "giunta": {
        "Table 3": "the printed Hammersley design and orthogonal array",
        "Figure 7": "the printed Hammersley design and orthogonal array",
        "Table 1": "the rates of convergence",
        "End of section 6.2": "the advice that it draws from the bounds",
        "Section 4.1": "that a Latin hypercube integrates better than random points",
        "Figure": "the order of the error bounds",
        "Sections 6.2": "the order of the error bounds",
    },
    "regions": {"4.2.3.1": "the threshold method under constraints", "4.2": "the use of weights"},
}


def topic_of(study: str, source: str) -> str:
    """Return the topic of a claim with this source, such as "Table 2". Without an entry, the source is the topic."""
    for part, topic in TOPICS.get(study, {}).items():
        if part in source:
            return topic
    return source
