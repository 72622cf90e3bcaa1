"""Small synthetic files in the layouts of TSI's software, and the figures that they hold."""

import numpy as np

CHANNELS = 16
DIAMETERS = 10 ** ((np.arange(16, 44) + 0.5) / CHANNELS)  # nm
DENSITY = 1.2  # g/cm³
SCANS = [(2.0e4, 80.0, 1.7), (1.5e4, 95.0, 1.6), (9.0e3, 120.0, 1.5)]
WEIGHTS = {
    "Number": ("#/cm³", np.ones_like(DIAMETERS)),
    "Diameter": ("mm/cm³", DIAMETERS * 1e-6),
    "Surface": ("nm²/cm³", np.pi * DIAMETERS**2),
    "Volume": ("nm³/cm³", np.pi / 6 * DIAMETERS**3),
    "Mass": ("µg/m³", np.pi / 6 * DIAMETERS**3 * DENSITY * 1e-9),
}


def numbers(scan):
    """Particles per cm³ in each channel."""
    total, median, gsd = SCANS[scan]
    shape = np.exp(-0.5 * (np.log(DIAMETERS / median) / np.log(gsd)) ** 2)
    return total * shape / shape.sum()


def figures(scan):
    """Total number and volume, geometric mean diameter and standard deviation, in SI."""
    n, d = numbers(scan) * 1e6, DIAMETERS * 1e-9
    mean = np.average(np.log(d), weights=n)
    spread = np.sqrt(np.average((np.log(d) - mean) ** 2, weights=n))
    return n.sum(), n @ (np.pi / 6 * d**3), np.exp(mean), np.exp(spread)


def _values(scan, weight="Number", per_bin=False):
    values = numbers(scan) * WEIGHTS[weight][1]
    return [f"{v * (1 if per_bin else CHANNELS):.6g}" for v in values], f"{values.sum():.6g}"


def _preamble(weight, per_bin):
    return [
        ["Sample File", r"C:\data\chamber run.S80"],
        ["Classifier Model", "3080"],
        ["DMA Inner Radius(cm)", "0.00937"],
        ["Mean Free Path (m)", "6.642e-008"],
        ["Channels/Decade", str(CHANNELS)],
        ["Units", "Concentration (DW)" if per_bin else "dw/dlogDp"],
        ["Weight", weight],
    ]


def aim_rows(weight="Number", per_bin=False, status="Normal Scan", settings=("19.7", "102.6")):
    names = ["Sample Temp (C)", "Sample Pressure (kPa)"][: len(settings)]
    heading = ["Sample #", "Date", "Start Time", *names, "Diameter Midpoint"]
    heading += [f"{d:5.1f}" for d in DIAMETERS]
    heading += ["Scan Up Time(s)", "Lower Size(nm)", "Upper Size(nm)", "Title", "Status Flag"]
    heading += ["td(s)", "Density(g/cc)", "Median(nm)", f"Total Conc.({WEIGHTS[weight][0]})"]
    table = [[*heading, "Comment"]]
    for scan in range(len(SCANS)):
        values, total = _values(scan, weight, per_bin)
        start = [str(scan + 1), "06/12/21", f"10:4{scan}:00", *settings, ""]
        end = ["120", "10", "562.3", "", status, "2.93", str(DENSITY), "90.1", total, ""]
        table.append(start + values + end)
    return _preamble(weight, per_bin) + table


def aim_columns(weight="Number", per_bin=False):
    rows = aim_rows(weight, per_bin)
    table = [list(column) for column in zip(*rows[7:], strict=True)]
    return rows[:7] + [row[:1] if row[0] == "Diameter Midpoint" else row for row in table]


def aim_11(status="Normal Scan"):
    heading = ["Scan Number", "DateTime Sample Start", "Test Name", "Classifier Errors"]
    heading += ["Communication Status", "Neutralizer Status", "Sheath Flow (L/min)"]
    heading += ["Median (nm)", "Total Concentration (#/cm³)", "Aerosol Humidity (%)", "Reserved 1"]
    top = [["AIM Version", "11.4.0"], ["Units", "dW/dlogDp"], ["Weight", "Number"]]
    top += [["Channels/Decade", str(CHANNELS)], *[["Dryer", "N/A"]] * 40, *[[""]] * 6]
    top.append([""] * len(heading) + ["Particle Concentration by Midpoint (nm)"])
    table = [heading + [f"{d:.2f}" for d in DIAMETERS]]
    for scan in range(len(SCANS)):
        values, total = _values(scan)
        start = [str(scan + 1), f"10/02/2023 15:1{scan}:02", "", status, "0", "ON", "4.800"]
        table.append([*start, "90.100", total, "N/A", "", *values])
    return [row + [""] * (len(table[0]) - len(row)) for row in top] + table


def aim_11_columns():
    rows = aim_11()
    return [row[:2] for row in rows[:4]] + [list(c) for c in zip(*rows[-4:], strict=True)]


def nanoscan():
    top = [["TSI NanoScan SMPS Model 3910"], ["Mode", "Scan"], [""], ["dN (#/cm3)"], [""]]
    heading = ["File Index", "Sample #", "Date Time", *(f"{d:.1f}" for d in DIAMETERS)]
    table = [[*heading, "Total Conc", "Median (nm)", "Status"]]
    for scan in range(len(SCANS)):
        values, total = _values(scan, per_bin=True)
        start = ["1", str(scan + 1), f"2023/9/11 13:4{scan}:59"]
        table.append([*start, *values, total, "90.1", "No errors"])
    return top + table


def plain_columns():
    heading = ["Diameter (nm)"] + ["dN/dlogDp (cm⁻³)"] * len(SCANS)
    columns = [[f"{d:.1f}" for d in DIAMETERS], *(_values(s)[0] for s in range(len(SCANS)))]
    return [heading, *map(list, zip(*columns, strict=True))]


def plain_rows():
    table = [["time", *(f"{d:.1f}" for d in DIAMETERS)]]
    table += [[f"2024-01-01T10:0{s}:00", *_values(s)[0]] for s in range(len(SCANS))]
    return [["dN/dlogDp (1/cm³)"], ["Diameter unit", "nm"], *table]


LAYOUTS = [aim_rows, aim_columns, aim_11, aim_11_columns, nanoscan, plain_columns, plain_rows]


def as_text(rows, delimiter=",", end="\n"):
    return "".join(delimiter.join(row) + end for row in rows)
