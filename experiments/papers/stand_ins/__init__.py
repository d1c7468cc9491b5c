"""Methods as a paper's authors may have run them, a file each. They test causes of disagreement, and are not ranked.

A cell's `stand_in` names one of them, which then takes the place of the cell's method on the same seeds.

best-of-few        for bmmlhd, in Duan et al.
fixed-candidates   for mmdist, in Duan et al.
esea-few-swaps     for esea, in Viana et al.
joseph-walk        for lhd-joseph, in Crombecq et al. (2011) and Crombecq's thesis
"""

from pathlib import Path


def file_of(name: str) -> Path:
    """Return the method file of the stand-in with this name."""
    return Path(__file__).with_name(f"{name.replace('-', '_')}.py")
