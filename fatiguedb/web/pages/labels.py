"""How options are put to someone who fills in a form."""

from collections.abc import Collection

from fatiguedb.core.units import QUANTITIES
from fatiguedb.lab.growth_rates import RATE_METHODS
from fatiguedb.life.counting.methods import COUNTING_METHODS
from fatiguedb.life.counting.rainflow import RESIDUES
from fatiguedb.life.crack_geometry import SHAPES
from fatiguedb.life.crack_growth import SOLVERS
from fatiguedb.life.notch_rules import NOTCH_RULES
from fatiguedb.life.sn_curve import BELOW_LIMIT
from fatiguedb.life.sn_design import NOTCH_CURVES, SURFACES
from fitting.growth_laws import GROWTH_LAWS
from fitting.strain_settings import RESIDUALS

FILE_OPTIONS = ("file", "history", "blocks", "psd", "Y_table")

CHOICES: dict[str, Collection[str]] = {
    "below_limit": BELOW_LIMIT,
    "counting": COUNTING_METHODS,
    "decimal": ("point", "comma"),
    "geometry": SHAPES,
    "law": GROWTH_LAWS,
    "notch_curve": NOTCH_CURVES,
    "notch_rule": NOTCH_RULES,
    "quantity": QUANTITIES,
    "rates": RATE_METHODS,
    "residuals": RESIDUALS,
    "residue": RESIDUES,
    "solver": SOLVERS,
    "surface": SURFACES,
}

# A label and a hint. An option that is not here is labelled with its name.
LABELS = {
    "E": ("Elastic modulus, E", "As 208GPa"),
    "Y": ("Constant Y", "K = Y·σ·√(πa)"),
    "Y_table": ("Table of Y", "Against length, or a/W"),
    "a0": ("Initial length, a₀", "As 1mm. Of a centre crack, half"),
    "af": ("Final length", "If nothing fails first"),
    "allow_inconsistent": ("Allow an inconsistent set", ""),
    "allowed_damage": ("Miner's sum at failure", ""),
    "amplitude": ("Amplitude", "Half the range: 200MPa, 0.4% or 20kN"),
    "at": ("Lives at amplitudes", "As 150; 200"),
    "below_limit": ("Below the fatigue limit", ""),
    "blocks": ("Blocks", "A table of blocks, or a duty cycle"),
    "breakpoints": ("Breakpoints", "Hz:MPa²/Hz, as 20:1,80:4,350:4"),
    "calibration": ("Load-strain calibration", "As 1410kip,66.7kip,0.39"),
    "column": ("Column", "By header or number"),
    "column_unit": ("Units of columns", "NAME=UNIT; …"),
    "confidence": ("Confidence", "As 90%"),
    "decimal": ("Decimal mark", "Where 1,234 is in doubt"),
    "delta_K_max": ("Highest ΔK", "MPa√m"),
    "delta_K_min": ("Lowest ΔK", "MPa√m"),
    "diameter": ("Diameter", "For the size factor, as 25mm"),
    "drop_missing": ("Leave out missing samples", ""),
    "duration": ("Time of one repeat", "As 90s, 2h or 1day"),
    "encoding": ("Encoding", "As cp1252"),
    "end": ("Read up to", "As 90s, 10:05:00 or 500samples"),
    "estimate_curve": ("Estimate the curve from the tensile strength", ""),
    "exclude": ("Leave out", "SPECIMEN=REASON; …"),
    "factor": ("Modifying factors", "NAME=NUMBER; …"),
    "file": ("Table", "CSV, text or Excel"),
    "full_range": ("At a negative R, ΔK is Kmax − Kmin", ""),
    "gate": ("Gate", "Drops smaller reversals, as 5%"),
    "hidden_rows": ("Also read hidden rows", ""),
    "history": ("History", "Text, Excel, RPC III, TDMS, NumPy, MATLAB or Parquet"),
    "ignore": ("Columns to leave unread", "By header or number"),
    "kf": ("Notch factor, Kf", ""),
    "kt": ("Stress concentration, Kt", "With a radius, to find Kf"),
    "law": ("Growth law", ""),
    "levels": ("Factors on the load", "As 0.5,1,1.5"),
    "limit_reliability": ("Reliability of the limit", "For an assumed scatter"),
    "log_log": ("The rows are log-log breakpoints", ""),
    "map": ("Meaning of columns", "NAME=COLUMN; …"),
    "material": ("Material", "A key, or a set's ID"),
    "max": ("Maximum", "With a minimum"),
    "mean": ("Mean", ""),
    "mean_stress": ("Mean-stress rule", "Local strain takes morrow unless told"),
    "min": ("Minimum", ""),
    "missing_value": ("Code for a missing sample", "As -9999"),
    "neuber": ("Neuber's length", "As 0.2mm"),
    "peak": ("Scale to this peak", "As 400MPa"),
    "peterson": ("Peterson's length", "As 0.2mm"),
    "plastic_cutoff": ("Plastic cut-off", "Of the separate fit, as 0.05%"),
    "pool_with": ("Test pooling with", "A stored series' ID"),
    "psd": ("PSD", "Frequencies, and stress²/Hz"),
    "quantity": ("What bare numbers are", ""),
    "radius": ("Notch radius", "As 2mm"),
    "range": ("Range of the tests", "A stress, or a force as 9kN"),
    "rate": ("Samples in a second", "If the history has no times"),
    "reliability": ("Reliability", "As 90%. Else the median"),
    "rms": ("Scale to this rms", "As 80MPa"),
    "runout_at": ("Run-outs from", "Cycles, as 1e7"),
    "scale": ("Scale", "2.5MPa: each unit of the file is this"),
    "segment": ("Samples in a window", ""),
    "sensitivity": ("Show the sensitivity to each input", ""),
    "set": ("Supply or override properties", "As uts=600; n_prime=0.19"),
    "shares": ("Shares of the time", "As 90%,10%"),
    "sheet": ("Sheet", "Of a workbook"),
    "simulate": ("Also count a simulated history", ""),
    "skip_rows": ("Rows to skip", "The first 3, or ranges: 4-6,20-20"),
    "source": ("Source", "A citation or a lab report"),
    "start": ("Read from", "As 90s, 10:05:00 or 500samples"),
    "strain_amplitude": ("Local strain amplitude", "As 0.4%"),
    "stress_ratio": ("Stress ratio, R", ""),
    "temperature": ("Temperature", "°C, or as 1562F"),
    "thickness": ("Thickness, B", "Where the loading is a force"),
    "wanted_life": ("Wanted life", "As 1e6cycles, 2000h or 25years"),
    "where": ("Only rows with", "COLUMN=VALUE, or with <, > or !="),
    "width": ("Width, W", "As 50mm"),
}
