"""Header words that tables of tests, of load blocks and of properties share."""

from fatiguedb.core.units import QUANTITIES
from fatiguedb.readers.headers import Field

CYCLE_WORDS = {
    "": (
        "total, tot, t, true, nominal, nom, axial, applied, stable, stabilised, stabilized, "
        "saturated, measured, half life, mid life, at, of, the, to, fatigue, test, level, value, "
        "number, no, num, pseudo, unit not stated, last recorded, bending, engineering"
    ),
    "stress": "sigma, sig, s, spannung",
    "strain": "eps, dehnung",
    "load": "force, p, kraft",
    "moment": "torque",
    "amplitude": "amp, ampl, a, alternating, alt, half range, range/2, semi range",
    "range": "delta, rng, peak to peak, pk pk, p-p",
    "double": "twice",
    "max": "maximum, peak, upper",
    "min": "minimum, valley, trough, lower",
    "mean": "m, average",
    "stress amplitude": "sa, siga, sar, Δσ/2, Δs/2, stress range/2, spannungsamplitude",
    "stress range": "ds, dsigma, 2σa, 2sa",
    "stress max": "smax",
    "stress min": "smin",
    "stress mean": "sm, smean, mittelspannung",
    "strain amplitude": "ea, eps at, eps ta, Δε/2, Δεt/2, Δe/2, strain range/2, dehnungsamplitude",
    "strain range": "Δe, 2εa",
    "load amplitude": "pa, fa, Δp/2, Δf/2",
    "load max": "pmax, fmax",
    "load min": "pmin, fmin",
    "load mean": "pm, fm",
    "cycles": "cycle, n, nf, cycles to failure, n to failure, zyklen, lastspiele, schwingspielzahl",
    "reversals": "2n, 2nf, reversal, reversals to failure",
    "ratio": "r, stress ratio, load ratio",
}
RARE_CYCLE_WORDS = {
    "": (
        "experimental, experiment, exp, observed, actual, recorded, measurement, imposed, control, "
        "controlled, cyclic, lcf, hcf, vhcf, net, gross, reversed, fully reversed, rotating, "
        "standard, eng, until, de, di"
    ),
    "stress": "contrainte, esfuerzo, tensión, tensão, tensione, 应力",
    "strain": "déformation, deformación, deformazione, 应变",
    "load": "f, fuerza, carga, charge, forza, carico, prüfkraft, 载荷",
    "moment": "drehmoment, biegemoment, torsion moment, torsional moment, momento, mb, mt",
    "amplitude": "amplitud, ampiezza",
    "range": "schwingbreite, étendue, rango",
    "stress amplitude": "salt, samp, nennspannungsamplitude, ausschlagspannung, 应力幅",
    "stress range": "spannungsschwingbreite",
    "stress max": "oberspannung, 最大应力",
    "stress min": "unterspannung",
    "strain amplitude": "gesamtdehnungsamplitude, 应变幅",
    "load amplitude": "kraftamplitude, lastamplitude",
    "moment amplitude": "ma, mba, mta, momentenamplitude",
    "moment max": "mmax",
    "moment min": "mmin",
    "cycles": (
        "cyc, ncycles, nfail, ciclos, cicli, cycles à rupture, nombre de cycles, lastwechsel, "
        "schwingspiele, lastspielzahl, bruchlastspielzahl, bruchschwingspielzahl, 循环次数"
    ),
    "ratio": (
        "stress level r, load level r, strain ratio, force ratio, rσ, rε, smin/smax, σmin/σmax, "
        "pmin/pmax, fmin/fmax, min/max, spannungsverhältnis, lastverhältnis, 应力比"
    ),
}


def cycle_fields(unnamed: tuple[str, ...]) -> dict[str, Field]:
    """A cycle's size can be given in each of these ways, for each quantity.

    The `unnamed` ways, such as "amplitude", need no word for the quantity: the unit tells it.
    """
    fields = {"stress_ratio": Field("number", "ratio")}
    for quantity in QUANTITIES:
        fields[quantity] = Field(quantity)
        for way in ("amplitude", "range", "mean", "max", "min"):
            name = f"{quantity}_{way}" if way in ("amplitude", "range") else f"{way}_{quantity}"
            meanings = [f"{quantity} {way}", *([way] if way in unnamed else [])]
            if way == "range":
                meanings += [f"double {quantity} amplitude", "double amplitude"]
            fields[name] = Field(quantity, ", ".join(meanings))
    return fields


CONDITION_WORDS = {
    "material": "alloy, steel, grade, material name, werkstoff",
    "temperature": "temp, temperatur, test temperature",
    "environment": "atmosphere",
}
CONDITION_FIELDS = {
    "material": Field(None),
    "temperature": Field("temperature"),
    "environment": Field(None),
}
